import { serveTrials } from "../harness/worker.ts";
import { portToParent } from "../platform/node.ts";

serveTrials(portToParent());
