// `npm run api` records additions to the public API. It never drops a line: that is a decision, made by hand.
import { writeFileSync } from "node:fs";
import { brokenPromises, currentApi, RECORD, readRecord } from "./api.ts";

const current: string[] = currentApi();
const broken: string[] = brokenPromises(readRecord(), current);
if (broken.length === 0) {
  writeFileSync(RECORD, `${current.join("\n")}\n`);
} else {
  console.error(
    `These were removed or changed. Restore them, or delete them from ${RECORD} to break the API:`,
  );
  console.error(broken.join("\n"));
  process.exitCode = 1;
}
