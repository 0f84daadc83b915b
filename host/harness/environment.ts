import { version } from "../../package.json";
import type { Platform } from "../platform/platform.ts";
import type { Environment } from "./trial.ts";

export const VERSION: string = version;

export function environmentOf(platform: Platform): Environment {
  return { ...platform.machine(), version };
}
