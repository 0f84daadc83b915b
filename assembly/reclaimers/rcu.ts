// RCU with deferred frees. Each operation is a read-side critical section.

import { Epochs, QUIESCENT } from "./epochs";
import { GracePeriods } from "./grace-periods";

export class Rcu extends GracePeriods {
  @inline static begin(): void {
    Epochs.announce(Epochs.now());
  }

  @inline static end(): void {
    Epochs.announce(QUIESCENT);
  }
}
