import { END_OF_HASHES, KeyType, REPLY_CURSOR, VALUE_AREA } from "../../assembly/collections/layout.ts";
import { endWith } from "./open-iterations.ts";
import { Walk } from "./walk.ts";

/** In slots. It starts small, for the loop that wants only the first key. */
const FIRST_WINDOW = 4;
const LAST_WINDOW = 256;
/** Integers are so quick to read that the cost of a call would show. */
const LAST_WINDOW_OF_INTEGERS = 1024;

/** Iterates a hash index in the order of its hashes. */
export class HashWalk<T> extends Walk<T> {
  #cursor = 0;
  #window = FIRST_WINDOW;

  protected override begin(): number {
    const began = super.begin();
    this.end = endWith(this, this.session.wasm, this.collection);
    return began;
  }

  protected fetch(withValues: boolean = this.withValues): number {
    const { session, collection, began } = this;
    const { wasm } = session;
    if (this.#cursor === END_OF_HASHES) return 0;
    const length = wasm.scanHashes(collection, this.#cursor, this.#window, began, Number(withValues));
    this.read(length);
    this.#cursor = session.doubles[REPLY_CURSOR / 8] as number;
    const hasIntegers = session.words[VALUE_AREA / 4] === KeyType.AllIntegers;
    this.#window = Math.min(this.#window * 4, hasIntegers ? LAST_WINDOW_OF_INTEGERS : LAST_WINDOW);
    return length;
  }
}
