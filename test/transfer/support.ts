import { execFile } from "node:child_process";
import { vi } from "vitest";
import { messageOf } from "../../src/base/errors.js";
import { SUBCOMMANDS } from "../../src/transfer/subcommands.js";
import { EXECUTABLE } from "../storage/support.js";

/** Runs a program to its end. Its standard output is given as bytes too. */
export const run = (program: string, args: string[], input?: Buffer) =>
  new Promise<{ code: unknown; bytes: Buffer; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(program, args, { encoding: "buffer" }, (error, bytes, stderr) =>
      resolve({ code: error?.code ?? 0, bytes, stdout: bytes.toString(), stderr: stderr.toString() }),
    );
    child.stdin?.end(input);
  });

export const tool = (...args: string[]) => run(process.execPath, [EXECUTABLE, ...args]);

export const urlOf = ({ port }: { port: number }) => `redis://127.0.0.1:${port}`;

/** Runs a tool in this process, which is far quicker. */
export async function inProcess(name: keyof typeof SUBCOMMANDS, ...args: string[]) {
  let told = "";
  const spy = vi.spyOn(process.stderr, "write").mockImplementation((text) => Boolean((told += String(text))));
  try {
    return { code: await SUBCOMMANDS[name](args), told };
  } catch (error) {
    return { code: 1, told: told + messageOf(error) };
  } finally {
    spy.mockRestore();
  }
}
