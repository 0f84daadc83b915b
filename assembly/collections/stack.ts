// A stack overflow can strike at any call, and the thread lives on. Half way through a write it would lose a
// record, or leave the thread on another's slot. So each operation first calls a function whose frame is larger
// than all that the operation can need, and overflows there or not at all.
//
// Wasm has no way to ask for a frame. But an engine must spill every value that is live across a call, and it
// sizes a frame for all of a function's branches, even one that is never taken.

/** Keeps a vector live across whatever `Inner` does. An engine cannot merge the atomic loads, or regroup the averages. */
@unmanaged
class Spill<Inner> {
  @inline run(): v128 {
    return i8x16.avgr_u(v128.load(atomic.load<usize>(0)), changetype<Inner>(0).run());
  }
}

@unmanaged
class Recurse {
  @inline run(): v128 {
    deepFrame(LEAF);
    return v128.load(0);
  }
}

type Spill4<Inner> = Spill<Spill<Spill<Spill<Inner>>>>;
type Spill16<Inner> = Spill4<Spill4<Spill4<Spill4<Inner>>>>;
type Spill64<Inner> = Spill16<Spill16<Spill16<Spill16<Inner>>>>;

const LEAF: usize = 0;
const PROBE: usize = 1;
const DEEP_PROBE: usize = 2;

/** Its frame takes 2 KiB. The second call is there because an engine may check the stack before it makes a frame. */
function deepFrame(mode: usize): void {
  if (mode - PROBE <= DEEP_PROBE - PROBE) deepFrame(mode - 1);
  else if (mode != LEAF) Stack.probes = i32x4.bitmask(changetype<Spill64<Spill64<Recurse>>>(0).run());
  // Something after the call, so that it is no tail call.
  Stack.probes++;
}

export class Stack {
  static probes: u32 = 0;

  @inline static probe(): void {
    // The scheduler's threads are suspended and resumed through every frame, and never come near the limit.
    if (!SCHEDULED) deepFrame(PROBE);
  }

  /** Also covers the host's next call and its probe, whose own frames may be larger than this call's. */
  @inline static probeForTwoCalls(): void {
    if (!SCHEDULED) deepFrame(DEEP_PROBE);
  }
}
