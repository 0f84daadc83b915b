import assert from "node:assert/strict";
import { test } from "node:test";
import { nbr } from "./process.ts";

test("nbr list --json has all 48 pairs, with a reason for each one that it refuses", async () => {
  const { code, stdout } = await nbr("list --json");
  const { reclaimers, structures, pairs } = JSON.parse(stdout);
  assert.equal(code, 0);
  assert.equal(reclaimers.map(({ name }) => name).join(), "nbr,nbr+,debra,qsbr,rcu,ibr,hp,none");
  assert.equal(structures.map(({ name }) => name).join(), "lazylist,dgt,harris,hm,hm-restart,abtree");
  assert.equal(pairs.length, 48);
  assert.deepEqual(
    pairs.filter(({ safe }) => !safe).map(({ reclaimer, structure }) => `${reclaimer} ${structure}`),
    ["ibr harris", "hp harris", "nbr hm", "nbr+ hm", "ibr abtree", "hp abtree"],
  );
  assert.ok(pairs.every(({ safe, reason }) => safe === (reason === null)));
});

test("nbr list prints the table of pairs and the refusals", async () => {
  const { code, stdout } = await nbr("list");
  assert.equal(code, 0);
  assert.match(stdout, /^ +hm +no +no( +yes){6}$/m);
  assert.match(stdout, /nbr and nbr\+ on hm: .*use hm-restart/);
});
