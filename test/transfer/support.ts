import { execFile } from "node:child_process";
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
