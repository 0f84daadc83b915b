// Packs this checkout, and installs it into empty projects as a user would.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export function tool(name) {
  return join(ROOT, "node_modules/.bin", name);
}

export function attempt(cwd, command, ...args) {
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    encoding: "utf8",
    timeout: 900_000,
  });
  assert.ifError(error);
  return { status, stdout, stderr };
}

/** The standard output of a command that must succeed. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = attempt(cwd, command, ...args);
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${stdout}\n${stderr}`);
  return stdout;
}

/** What a clone would hold if every change were committed. Packing builds, so it must not happen in ROOT. */
export function copyCheckout(folder) {
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const file of execFileSync("git", listing, { cwd: ROOT, encoding: "utf8" }).split("\0")) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}

/** Gives a copy this checkout's dependencies, and with them its compiled modules. */
export function lendDependencies(checkout) {
  symlinkSync(realpathSync(join(ROOT, "node_modules")), join(checkout, "node_modules"), "junction");
  return checkout;
}

/** The path of the tarball. */
export function pack(checkout) {
  run(checkout, "npm", "pack");
  return join(
    checkout,
    readdirSync(checkout).find((file) => file.endsWith(".tgz")),
  );
}

export function install(project, ...args) {
  mkdirSync(project, { recursive: true });
  const manifest = join(project, "package.json");
  if (!existsSync(manifest)) writeFileSync(manifest, '{ "private": true, "type": "module" }');
  run(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...args);
  return project;
}

/** A project with the package installed from `source`, and the programs of app/ that use it. */
export function createApp(project, ...source) {
  cpSync(join(ROOT, "test/package/app"), project, { recursive: true });
  return install(project, ...source);
}

/** The same, from a fresh tarball. */
export function createPackedApp(folder) {
  return createApp(join(folder, "app"), pack(lendDependencies(copyCheckout(join(folder, "checkout")))));
}
