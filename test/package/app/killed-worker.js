// Writes to the heap without a pause, and counts its steps outside the heap, until it is killed.
import { SharedHeap } from "nbr-wasm";
import { onMessage } from "./start.js";

async function work({ handle, counter }) {
  const steps = new Int32Array(counter);
  const map = (await SharedHeap.attach(handle)).map("busy");
  for (let step = 1; ; step++) {
    map.set(step % 100, "x".repeat(step % 100));
    steps.fill(step);
  }
}

onMessage(work);
