// Runs the `flotille` of the PATH, in a folder that is removed after the tests.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";

export const scratch = mkdtempSync(join(tmpdir(), "flotille-"));
after(() => rmSync(scratch, { recursive: true }));

/** Runs a command, and returns its result folder. @param {string} name @param {string[]} words */
export function flotille(name, words) {
  execFileSync("flotille", [...words, "--out", join(scratch, name)]);
  return join(scratch, name);
}
