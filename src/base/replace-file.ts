import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import type { Bytes } from "./bytes.js";

/**
 * Replaces a small file of settings, whole or not at all, and keeps its permissions. It blocks, since the command
 * that asks for it may be part of an EXEC.
 */
export function replaceFile(path: string, lines: readonly Bytes[]): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  const target = existing ? realpathSync(path) : path;
  const draft = `${target}.tmp-${process.pid}`;
  const descriptor = openSync(draft, "wx", existing?.mode ?? 0o600);
  try {
    writeFileSync(descriptor, lines.map((line) => `${line}\n`).join(""), "latin1");
    fsyncSync(descriptor);
  } catch (error) {
    rmSync(draft);
    throw error;
  } finally {
    closeSync(descriptor);
  }
  renameSync(draft, target);
}
