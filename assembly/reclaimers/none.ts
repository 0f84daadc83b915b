import { Bag } from "./bag";
import { Reclaimer } from "./reclaimer";

/** Counts what is retired, and frees nothing. */
export class Leaky extends Reclaimer {
  @inline static retire(_record: usize): void {
    Bag.mine().stranded++;
  }
}
