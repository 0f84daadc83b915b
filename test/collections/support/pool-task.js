// A task that never ends well: it crashes its worker, or writes until the pool kills it.
import { SharedHeap } from "nbr-wasm";

export default async function run({ handle, crashes }) {
  const map = (await SharedHeap.attach(handle)).map("m");
  map.update("tasks", (n = 0) => n + 1);
  while (!crashes) map.set("busy", Math.random());
  await new Promise(() =>
    setImmediate(() => {
      throw new Error(`crash after ${map.get("tasks")} tasks`);
    }),
  );
}
