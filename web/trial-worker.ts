import { serveTrials } from "../host/harness/worker.ts";
import { portToParent } from "../host/platform/browser.ts";

serveTrials(portToParent());
