// Imported first, this lets `npm run schedules` and the mutants find the collections' cases by name.
import { CASES } from "../../interleavings/cases.ts";
import { COLLECTION_CASES } from "./cases.ts";

CASES.push(...COLLECTION_CASES);
