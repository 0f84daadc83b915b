import { PAGE_BYTES } from "../../assembly/memory/layout.ts";

/** Views of the whole memory. They are too short once any thread has grown it, so call `cover` first. */
export class Views {
  bytes!: Uint8Array;
  units!: Uint16Array;
  words!: Int32Array;
  doubles!: Float64Array;
  #length = 0;
  readonly #memory: WebAssembly.Memory;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
    this.#renew();
  }

  cover(end: number): void {
    if (end > this.#length) this.#renew();
  }

  /** The memory's size now. `memory.buffer` is stale after another thread's growth, until this thread grows by 0. */
  size(): number {
    return this.#memory.grow(0) * PAGE_BYTES;
  }

  #renew(): void {
    this.size();
    const { buffer } = this.#memory;
    this.bytes = new Uint8Array(buffer);
    this.units = new Uint16Array(buffer);
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.#length = buffer.byteLength;
  }
}
