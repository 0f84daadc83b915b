// Quiescent-state based reclamation. A thread is taken to be reading from when it attaches, and reports a
// quiescent state after each operation, so an idle thread holds reclamation up just as a stalled one does.

import { Epochs } from "./epochs";
import { GracePeriods } from "./grace-periods";

let announced: u64 = 0;

export class Qsbr extends GracePeriods {
  static attach(): void {
    GracePeriods.attach();
    announced = Epochs.now();
    Epochs.announce(announced);
  }

  /** The store, and its fence, are paid once in an epoch and not once in an operation. */
  @inline static end(): void {
    const now = Epochs.now();
    if (now == announced) return;
    announced = now;
    Epochs.announce(now);
  }
}
