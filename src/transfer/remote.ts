import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import type * as Tls from "node:tls";
import { type Bytes, encodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { lazyPackage } from "../base/lazy.js";
import { clearTimeout, setTimeout } from "../base/real-time.js";
import { encodeCommand } from "../protocol/writer.js";
import { errorIn, type Noted } from "./notation.js";
import { ReplyReader } from "./reply-reader.js";

const tls = lazyPackage<typeof Tls>("node:tls");

const DEFAULT_PORT = 6379;
/** How long a server may stay silent while we wait for it. */
export const PATIENCE_MS = 10_000;
/** For a command that answers only when it has gone through all the data. */
export const LONG_PATIENCE_MS = 600_000;

export interface Address {
  /** For messages: it has no password. */
  readonly name: string;
  readonly where: { readonly host: string; readonly port: number } | { readonly path: string };
  readonly secure: boolean;
  /** The arguments of AUTH, if any. */
  readonly credentials: readonly Bytes[];
}

/** Its errors do not quote the URL, which may hold a password. */
export function parseAddress(text: string): Address {
  try {
    // A URL may have credentials only together with a host.
    const url = new URL(text.replace(/^(unix:\/\/[^/]*@)\//, "$1localhost/"));
    const [user, password] = [url.username, url.password].map((part) => encodeUtf8(decodeURIComponent(part)));
    const credentials = user ? [user, password] : password ? [password] : [];
    const path = decodeURIComponent(url.pathname);
    if (url.protocol === "unix:" && path) return { name: path, where: { path }, secure: false, credentials };
    const scheme = /^(?:redis|valkey)(s?):$/.exec(url.protocol);
    const where = { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || DEFAULT_PORT) };
    if (scheme && where.host && /^(\/0?)?$/.test(path) && !url.search && !url.hash)
      return { name: `${url.hostname}:${where.port}`, where, secure: scheme[1] === "s", credentials };
  } catch {
    // Reported below.
  }
  throw new StructuredError("the URL must be redis[s]://[[user]:password@]host[:port] or unix:///path");
}

function open({ where, secure }: Address): Socket {
  if (!secure || "path" in where) return connect({ ...where, noDelay: true });
  return tls().connect({ ...where, servername: isIP(where.host) ? undefined : where.host });
}

/** One connection to another server. */
export class Remote {
  private readonly replies: Noted[] = [];
  private failure: string | undefined;
  private onNews: (() => void) | undefined;

  private constructor(
    private readonly socket: Socket,
    readonly address: Address,
  ) {
    const reader = new ReplyReader((reply) => this.replies.push(reply));
    socket.on("data", (chunk) => {
      try {
        reader.feed(chunk);
      } catch (error) {
        socket.destroy(error as Error);
      }
      this.onNews?.();
    });
    socket.on("error", (error) => (this.failure ??= messageOf(error) || "cannot connect"));
    socket.on("close", () => {
      this.failure ??= "the connection was closed";
      this.onNews?.();
    });
  }

  static async connect(address: Address, db = 0): Promise<Remote> {
    const remote = new Remote(open(address), address);
    try {
      await remote.logIn();
      if (db !== 0) await remote.ask(["SELECT", String(db)]);
    } catch (error) {
      remote.abandon();
      throw error;
    }
    return remote;
  }

  async logIn(): Promise<void> {
    const { credentials } = this.address;
    if (credentials.length === 0) return;
    const error = errorIn(await this.call(["AUTH", ...credentials]));
    // Only the code: a server that does not know AUTH would quote its arguments.
    if (error) throw this.error("the server refused the password", error.split(" ")[0]);
  }

  send(...commands: (readonly Bytes[])[]): void {
    this.sendAll(commands);
  }

  sendAll(commands: readonly (readonly Bytes[])[]): void {
    this.socket.write(commands.map((argv) => encodeCommand(argv)).join(""), "latin1");
  }

  async read(patienceMs = PATIENCE_MS): Promise<Noted> {
    while (this.replies.length === 0) {
      if (this.failure) throw this.error("no reply from the server", this.failure);
      const timer = setTimeout(() => this.socket.destroy(new Error(`silent for ${patienceMs} ms`)), patienceMs);
      await new Promise<void>((resolve) => (this.onNews = resolve));
      clearTimeout(timer);
    }
    return this.replies.shift() as Noted;
  }

  call(argv: readonly Bytes[], patienceMs?: number): Promise<Noted> {
    this.send(argv);
    return this.read(patienceMs);
  }

  /** As `call`, for a command that has to succeed. */
  async ask(argv: readonly Bytes[], patienceMs?: number): Promise<Noted> {
    const reply = await this.call(argv, patienceMs);
    const error = errorIn(reply);
    if (error) throw this.error(`the server refused ${argv.join(" ")}`, error);
    return reply;
  }

  /** Resolves once the server has hung up too, and so has forgotten this client. */
  async close(): Promise<void> {
    if (this.socket.destroyed) return;
    this.socket.setTimeout(PATIENCE_MS, () => this.abandon());
    await once(this.socket.end(), "close").catch(() => {});
  }

  abandon(): void {
    this.socket.destroy();
  }

  private error(message: string, cause: string): StructuredError {
    return new StructuredError(message, { server: this.address.name, cause });
  }
}
