import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { Client } from "./wire/client.js";

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Arguments for Node. Each program takes a free port of the loopback address and logs it. */
export const EMULATOR = [pathOf("../dist/cli.cjs"), "--port", "0"];
export const EMPTY_SERVER = [pathOf("empty-server.cjs")];

const READY = /Ready to accept connections.*\bport=(\d+)\D/;

/** Runs a program for as long as `use` needs its port. */
export async function withProgram<T>(program: readonly string[], use: (port: number) => Promise<T>): Promise<T> {
  // Reading extra certificates takes Node longer than all the rest of its start, and would hide our share.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(process.execPath, program, { env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const stop = (): void => void child.kill("SIGKILL");
  process.once("exit", stop);

  const ready = new Promise<number>((resolve, reject) => {
    let log = "";
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      const port = READY.exec((log += text))?.[1];
      if (port) resolve(Number(port));
    });
    exited.then(() => reject(new Error(`${program[0]} ended before it was ready\n${log}`)), reject);
  });
  try {
    return await use(await ready);
  } finally {
    stop();
    await exited;
    process.off("exit", stop);
  }
}

/** Lends `use` a connection to a fresh process of the built executable. */
export const withEmulator = <T>(use: (client: Client) => Promise<T>, profile = "valkey"): Promise<T> =>
  withProgram([...EMULATOR, "--compat", profile], (port) => Client.with(port, use));
