// Only the checked and scheduled builds call these, so a release build does not import them.

/** Throws. `fault` is a `Fault`. */
export declare function fail(fault: i32, address: usize): void;

/** Lets another thread run. A `waiting` thread gets nowhere until one has. `written` is 0 before a load. */
export declare function yieldPoint(waiting: bool, written: usize = 0): void;
