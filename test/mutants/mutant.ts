import type { Edit, Variant } from "../interleavings/variants.ts";

export interface Mutant extends Variant {
  name: string;
}

/** The checked build objects to any unreserved write. Without that rule, the record must really be freed. */
const ONLY_REAL_HARM: Edit = [
  "reclaimers/checker.ts",
  "if (!isReserved && noted(CREATED, record) < 0) fail(Fault.WriteToUnreserved, record);",
  "",
];

export function mutant(name: string, on: string, ...edits: Edit[]): Mutant {
  return { name, on, edits: [...edits, ONLY_REAL_HARM] };
}
