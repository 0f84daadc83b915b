import { SharedHeap } from "./nbr-wasm.js";

function isPrime(number) {
  for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) return false;
  return number > 1;
}

function primeFrom(number) {
  while (!isPrime(number)) number++;
  return number;
}

addEventListener("message", async ({ data: handle }) => {
  const heap = await SharedHeap.attach(handle);
  const ranges = heap.queue("ranges");
  const totals = heap.map("totals");
  const gaps = heap.sortedMap("gaps");
  while (true) {
    const { from, to } = await ranges.take();
    let found = 0;
    for (let prime = primeFrom(from); prime < to; found++) {
      const next = primeFrom(prime + 1);
      gaps.update(next - prime, (first = prime) => Math.min(first, prime));
      prime = next;
    }
    totals.update("primes", (count = 0) => count + found);
  }
});
