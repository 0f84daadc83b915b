import { instantiateSync } from "@assemblyscript/loader";
import type { Fault } from "../../assembly/memory/faults.ts";
import { SafetyFault } from "./faults.ts";

/** Functions by the name of the AssemblyScript file that declares them. */
export type HostFunctions = Record<string, Record<string, (...values: number[]) => unknown>>;

function fail(fault: Fault, address: number): never {
  throw new SafetyFault(fault, address);
}

/** Makes this thread's instance. That writes nothing to the memory, so other threads may be running. */
export function instantiate<Exports>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  functions: HostFunctions = {},
): Exports {
  const imports = { ...functions, imports: { fail, ...functions.imports }, env: { memory } };
  return instantiateSync(module, imports).instance.exports as Exports;
}
