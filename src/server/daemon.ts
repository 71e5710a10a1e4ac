// `daemonize` and `pidfile`, on which scripts that start valkey-server rely.
import type * as ChildProcesses from "node:child_process";
import { decodeUtf8 } from "../base/bytes.js";
import { messageOf } from "../base/errors.js";
import { files } from "../base/files.js";
import { lazyPackage } from "../base/lazy.js";
import type { Server } from "./server.js";

const childProcesses = lazyPackage<typeof ChildProcesses>("node:child_process");

/** Runs this executable again, detached. Resolves to an exit code once it is ready or has failed. */
export function startInBackground(words: readonly string[]): Promise<number> {
  if (words[0] === "-") throw new Error("daemonize needs a config file, not standard input");
  const child = childProcesses().fork(process.argv[1], [...words, "--daemonize", "no"], {
    detached: true,
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  child.stderr?.pipe(process.stderr);
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve(code ?? 1));
    child.once("message", () => {
      child.stderr?.destroy();
      child.disconnect();
      child.unref();
      resolve(0);
    });
  });
}

/** Tells whoever started this process that it is ready. As on the real server, the pid file may fail. */
export async function announceReady(server: Pick<Server, "settings" | "log" | "onClose">): Promise<void> {
  const pidfile = decodeUtf8(server.settings.pidfile);
  if (pidfile) {
    try {
      await files().writeFile(pidfile, `${process.pid}\n`);
      server.onClose(() => files().rm(pidfile, { force: true }));
    } catch (error) {
      server.log.warning("Cannot write the pid file", { pidfile, cause: messageOf(error) });
    }
  }
  if (process.connected) process.send?.("ready");
}
