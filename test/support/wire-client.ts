// A client that keeps each reply's wire type, in the notation of the recordings: a string is a bulk string,
// and `{"+": ...}`, `{"-": ...}`, `{"%": [...]}` and so on are named by their RESP type byte.
import { isUtf8 } from "node:buffer";
import { once } from "node:events";
import { connect, type Socket } from "node:net";

export type Argument = string | number | Buffer | { base64: string };

const bytesOf = (argument: Argument) =>
  Buffer.isBuffer(argument)
    ? argument
    : typeof argument === "object"
      ? Buffer.from(argument.base64, "base64")
      : Buffer.from(`${argument}`);

export function request(args: Argument[]) {
  const bulks = args.map(bytesOf).map((bytes) => `$${bytes.length}\r\n${bytes.toString("latin1")}\r\n`);
  return Buffer.from(`*${args.length}\r\n${bulks.join("")}`, "latin1");
}

export class WireClient {
  private input = Buffer.alloc(0);
  private readonly chunks: AsyncIterator<Buffer>;
  private lastRead: Promise<unknown> = Promise.resolve();

  private constructor(readonly socket: Socket) {
    this.chunks = socket.on("error", () => {})[Symbol.asyncIterator]();
  }

  static async connect(port: number) {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true });
    await once(socket, "connect");
    return new WireClient(socket);
  }

  /** Calls may overlap: replies are handed out in order. */
  call(...args: Argument[]) {
    this.socket.write(request(args));
    return this.read();
  }

  /** A command written as one line. Only spaces split it; pass an argument that has spaces to `call`. */
  run(line: string) {
    return this.call(...line.split(" "));
  }

  /** The next reply or push. Rejects if the connection closes first. */
  read() {
    const reply = this.lastRead.then(() => this.decode());
    this.lastRead = reply.catch(() => {});
    return reply;
  }

  close() {
    this.socket.destroy();
  }

  private async receive() {
    const { done, value } = await this.chunks.next();
    if (done) throw new Error("connection closed");
    this.input = Buffer.concat([this.input, value]);
  }

  private async takeLine(length?: number) {
    const end = () => length ?? this.input.indexOf("\r\n");
    while (end() < 0 || this.input.length < end() + 2) await this.receive();
    const line = this.input.subarray(0, end());
    this.input = this.input.subarray(line.length + 2);
    return line;
  }

  private async decode() {
    const header = (await this.takeLine()).toString();
    const [type, text] = [header[0], header.slice(1)];
    if ("+-,#(".includes(type)) return { [type]: text };
    if (type === ":") return Number.isSafeInteger(Number(text)) ? Number(text) : { ":": text };
    if (type === "_" || text === "-1") return null;
    if (type === "$" || type === "=") {
      const bytes = await this.takeLine(Number(text));
      const value = isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString("base64") };
      return type === "$" ? value : { "=": value };
    }
    if (!"*%~>".includes(type)) throw new Error(`not RESP: ${JSON.stringify(header)}`);
    const items = [];
    while (items.length < Number(text) * (type === "%" ? 2 : 1)) items.push(await this.decode());
    return type === "*" ? items : { [type]: items };
  }
}
