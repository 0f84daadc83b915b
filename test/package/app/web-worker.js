import { help } from "./count.js";

globalThis.onmessage = ({ data }) => help(data);
