// Timers for a process whose own were mocked before we were loaded. No test runner mocks a socket's idle timeout.
import { access } from "node:fs";
import { Socket } from "node:net";

export interface Timer {
  unref(): Timer;
}

/** It keeps no process alive, which the server's listener does for as long as anything waits. */
class SocketTimer implements Timer {
  private readonly socket = new Socket();

  constructor(callback: () => void, ms: number, repeats: boolean) {
    const start = (): void => void this.socket.setTimeout(Math.max(Math.ceil(ms), 1));
    this.socket.on("timeout", () => {
      if (repeats) start();
      callback();
    });
    start();
  }

  unref(): this {
    return this;
  }

  clear(): void {
    this.socket.setTimeout(0);
  }
}

const clear = (timer: Timer | undefined): void => (timer as SocketTimer | undefined)?.clear();

/** Like an immediate, a request to the thread pool keeps the process alive, and is answered after pending I/O. */
const afterIo = (callback: () => void): void => access(process.execPath, () => callback());

export const socketTimers = {
  setTimeout: (callback: () => void, ms: number): Timer => new SocketTimer(callback, ms, false),
  setInterval: (callback: () => void, ms: number): Timer => new SocketTimer(callback, ms, true),
  setImmediate: afterIo,
  clearTimeout: clear,
  clearInterval: clear,
};
