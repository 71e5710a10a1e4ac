// The lock is something that the kernel takes back when a process ends, and not a file. It is never stale, so no
// process id has to be trusted, and a start that is refused has written nothing.
import { once } from "node:events";
import { constants } from "node:fs";
import { createServer } from "node:net";
import { StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";

/** A flag of `open` on macOS and the BSDs, for which Node has no name. */
const O_EXLOCK = 0x20;

/** Where a name can be listened on by one process at a time without being a file. */
const NAMESPACES: Partial<Record<NodeJS.Platform, string>> = { linux: "\0", android: "\0", win32: "\\\\.\\pipe\\" };

export type Unlock = () => Promise<void>;

export async function lockFolder(dir: string): Promise<Unlock> {
  const namespace = NAMESPACES[process.platform];
  try {
    return await (namespace === undefined ? lockByOpening(dir) : lockByListening(dir, namespace));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "EADDRINUSE" && code !== "EAGAIN") throw error;
    throw new StructuredError("the data folder is in use by another server", { dir });
  }
}

async function lockByOpening(dir: string): Promise<Unlock> {
  const folder = await files().open(dir, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
  return () => folder.close();
}

async function lockByListening(dir: string, namespace: string): Promise<Unlock> {
  // Held open so that, should the folder be deleted, no other one can get its inode and with it our lock's name.
  const folder = await files().open(dir, "r");
  const listener = createServer((socket) => socket.destroy()).unref();
  try {
    const { dev, ino } = await folder.stat({ bigint: true });
    await once(
      listener.listen({ path: `${namespace}valkey-search-emulator-${dev}-${ino}`, exclusive: true }),
      "listening",
    );
  } catch (error) {
    await folder.close();
    throw error;
  }
  return async () => {
    await once(listener.close(), "close");
    await folder.close();
  };
}
