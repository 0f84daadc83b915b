import { help } from "./count.js";
import { onMessage } from "./start.js";

onMessage(help);
