import { spawnSync } from "node:child_process";

/** For `skipIf`: whether a program is missing. Under CI nothing counts as missing, so the test fails instead. */
export const lacks = (program: string, ...probe: string[]) =>
  !process.env.CI && spawnSync(program, probe.length > 0 ? probe : ["--version"]).status !== 0;
