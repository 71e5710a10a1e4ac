import { Socket, type SocketConstructorOpts } from "node:net";

/** The bytes are valid only during the call. */
export type Receiver = (chunk: Buffer, length: number) => void;

/** One read is dealt with before the next begins, so all sockets can share it. */
const readBuffer = Buffer.allocUnsafeSlow(64 * 1024);

interface WithHandle {
  _handle?: { readonly useUserBuffer?: unknown } | null;
}

/**
 * Has an accepted socket's bytes passed to `receive`, and returns the socket to use from then on.
 *
 * Node's `onread` spares a buffer and a stream event for every read, a fifth of the CPU time of a lone GET. But only a
 * new Socket takes that option, so the connection's handle moves to one. TLS, and other runtimes, read the usual way.
 */
export function readDirectly(accepted: Socket, receive: Receiver): Socket {
  const handle = (accepted as WithHandle)._handle;
  if ("encrypted" in accepted || !handle?.useUserBuffer)
    return accepted.on("data", (chunk) => receive(chunk, chunk.length)).resume();

  (accepted as WithHandle)._handle = null;
  accepted.destroy();
  const onread = { buffer: readBuffer, callback: (length: number) => receive(readBuffer, length) };
  return new Socket({ handle, onread, allowHalfOpen: true } as SocketConstructorOpts).resume();
}
