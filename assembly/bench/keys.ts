import { ZIPF_STEP_BITS, ZIPF_TABLE } from "./control";

/** A prime above every key range, so that multiplying by it permutes the keys. */
const SCATTER: u64 = 2654435761;

let state: u64 = 0;

/** SplitMix64, one stream for each thread. */
export class Random {
  static seed(seed: u32, stream: u32): void {
    state = (u64(seed) << 32) | stream;
    // Mixed, or all streams would be one sequence at different offsets.
    state = Random.next();
  }

  @inline static next(): u64 {
    state += 0x9e3779b97f4a7c15;
    let bits = state;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  /** Scales 32 random bits to a number below `limit`. */
  @inline static below(bits: u32, limit: u32): u32 {
    return u32((u64(bits) * limit) >> 32);
  }
}

/** Keys run from 1 to `range`. */
export class Keys {
  @inline static uniform(bits: u32, range: u32): i32 {
    return 1 + Random.below(bits, range);
  }

  /** Interpolates in the host's table, and scatters the ranks so that hot keys are not neighbours. */
  static zipfian(bits: u32, range: u32): i32 {
    const step = ZIPF_TABLE + ((bits >> (32 - ZIPF_STEP_BITS)) << 3);
    const fraction = f64(bits << ZIPF_STEP_BITS) / 4294967296.0;
    const rank = u64(load<f64>(step) + (load<f64>(step, 8) - load<f64>(step)) * fraction);
    return 1 + i32(((rank + 1) * SCATTER) % range);
  }
}
