import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { nbr } from "../cli/process.ts";
import { sandbox } from "../cli/sandbox.ts";
import { changedCopy, HASH_SET, ROLL_CALL } from "./support.ts";

const RETIRE = "Smr.retire(curr);";
const BROKEN = [
  {
    mistake: "no check before following a link",
    change: ["Smr.lost(changetype<Node>(pred))", "!curr && Smr.neutralized()"],
    rule: /load, then check, then follow the pointer/,
  },
  {
    mistake: "no final check",
    change: ["if (Smr.neutralized()) return Search.Restart; // The last", "// The last"],
    rule: /a check must follow the last load of a read phase/,
  },
  {
    mistake: "a missing reservation",
    change: ["Smr.reserve(table, pred, curr)", "Smr.reserve(table, curr)"],
    rule: /a write phase may touch only what it reserved/,
  },
  {
    mistake: "too low a count",
    change: ["@reservations 3", "@reservations 2"],
    rule: /more records are reserved at once than @reservations says/,
  },
  {
    mistake: "a wild offset",
    change: ["Field.load<usize>(curr, NEXT)", "Field.load<usize>(curr, 1 << 30)"],
    rule: /an offset is outside its record/,
  },
  { mistake: "a double retire", change: [RETIRE, RETIRE + RETIRE], rule: /double retire/ },
  {
    mistake: "a lost update",
    change: [
      "linked && Field.load<usize>(pred, link) == curr",
      "linked && (!curr || !changetype<Node>(curr).removed)",
    ],
    rule: /not linearizable/,
    replay: true,
  },
];

// Not in a write phase, whose check goes through `Smr.reserve` in any case.
const TRAPS_IN_ITS_CHECK = `
import { Nbr } from "nbr-wasm/assembly";
let reserving = false;
/** @guard mailbox */
export class Trap extends Nbr {
  static reserve(pair: u32, first: usize, second: usize): void {
    reserving = true;
    Nbr.reserve(pair, first, second);
  }
  static neutralized(): bool {
    if (!reserving) unreachable();
    reserving = false;
    return Nbr.neutralized();
  }
}`;

describe("nbr check", { concurrency: 2 }, () => {
  it("passes the example set, on ours and on the example reclaimer", async () => {
    const flags = ["--with", `NBR+,${ROLL_CALL}`, "--schedules", "300", "--seconds", "0.1"];
    const { code, stdout, stderr } = await nbr("check", HASH_SET, ...flags);
    assert.equal(code, 0, stdout + stderr);
    assert.deepEqual(stdout.match(/^\S+ on \S+$/gm), ["hash-set.ts on nbr+", "hash-set.ts on roll-call.ts"]);
    assert.equal(stdout.match(/^ {2}ok /gm).length, 6);
  });

  for (const { mistake, change, rule, replay } of BROKEN) {
    it(`names the rule that ${mistake} breaks`, async (t) => {
      const path = changedCopy(t, HASH_SET, [change]);
      const { code, stdout, stderr } = await nbr("check", path);
      assert.equal(code, 1, stdout + stderr);
      assert.match(stdout, rule);
      const [, flags] = /To replay: nbr check .+ (--with nbr\+ --seed \d+ --schedules 1)$/m.exec(stdout);
      if (!replay) return;
      const again = await nbr(`check ${flags}`, path);
      assert.equal(again.stdout.split("FAILED")[1], stdout.split("FAILED")[1]);
    });
  }

  it("catches a reclaimer that waits for nobody", async (t) => {
    const path = changedCopy(t, ROLL_CALL, [["announced == firstSeen", "false"]]);
    const { code, stdout } = await nbr("check", path);
    assert.equal(code, 1);
    assert.match(stdout, /^lazylist on copy\.ts$.*(read of|write to) a freed record/ms);
  });

  it("has our lists ask a subclass of Nbr for its own check", async (t) => {
    const path = join(sandbox(t).cwd, "trap.ts");
    writeFileSync(path, TRAPS_IN_ITS_CHECK);
    const { code, stdout } = await nbr("check", path, "--with", "harris");
    assert.equal(code, 1);
    assert.match(stdout, /unreachable: the module trapped/);
  });
});
