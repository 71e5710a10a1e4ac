import { once } from "node:events";
import {
  type AddressInfo,
  connect,
  createServer,
  type ListenOptions,
  type Server as Listener,
  type Socket,
} from "node:net";
import { decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import { createTlsListener } from "./tls.js";
import type { Log } from "../base/log.js";
import type { Access } from "../execution/acl/access.js";
import type { Sessions } from "../execution/sessions.js";
import type { Statistics } from "../execution/statistics.js";
import type { Configuration } from "./config/configuration.js";
import type { ServerSettings } from "./config/settings.js";
import type { Router } from "../execution/cluster/router.js";

interface Parts {
  readonly settings: ServerSettings;
  readonly config: Pick<Configuration, "wasGiven">;
  readonly access: Pick<Access, "isOpen">;
  readonly sessions: Pick<Sessions, "size">;
  readonly stats: Statistics;
  readonly log: Log;
  readonly router: Pick<Router, "topology"> | undefined;
}

/** Takes over a socket that has been let in, and returns the one through which it is read from then on. */
type Serve = (socket: Socket, address: string, localAddress: string, node: number) => Socket;

const SOCKET_OPTIONS = { noDelay: true, allowHalfOpen: true };
const BACKLOG = 4096;
const WILDCARDS: Readonly<Record<string, string>> = { "*": "0.0.0.0", "::*": "::" };

const PROTECTED_MODE =
  "DENIED Running in protected mode because protected mode is enabled and no password is set for the default user. " +
  "In this mode connections are only accepted from the loopback interface. " +
  "Start the server with '--requirepass PASSWORD' or '--protected-mode no'.";

const isLoopback = (address: string): boolean => /^(::1$|(::ffff:)?127\.)/.test(address);

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

const endpoint = (host = "?", port = 0): string => (host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`);

function track(sockets: Set<Socket>, socket: Socket): void {
  sockets.add(socket.on("close", () => sockets.delete(socket)));
}

/** The server's TCP, TLS and Unix listeners, and who may come in through them. */
export class Listeners {
  private readonly listeners: Listener[] = [];
  private readonly accepted = new Set<Socket>();
  /** The sockets to which connections have moved, and for which their listener does not wait. */
  private readonly taken = new Set<Socket>();

  constructor(
    private readonly parts: Parts,
    private readonly serve: Serve,
  ) {}

  /** An address at which a client on this machine finds us. */
  get host(): string {
    const bound = this.listeners.map((listener) => listener.address()).find((address) => typeof address === "object");
    const host = bound?.address ?? "127.0.0.1";
    return host === "0.0.0.0" ? "127.0.0.1" : host === "::" ? "::1" : host;
  }

  urlOf(port: number, tlsPort: number): string {
    const { unixsocket, requirepass } = this.parts.settings;
    const login = requirepass && `:${encodeURIComponent(decodeUtf8(requirepass))}@`;
    if (port > 0) return `redis://${login}${endpoint(this.host, port)}`;
    return tlsPort > 0
      ? `rediss://${login}${endpoint(this.host, tlsPort)}`
      : `unix://${login}${decodeUtf8(unixsocket)}`;
  }

  /** Writes the ports that it got back into the settings, and into the shards. */
  async open(): Promise<void> {
    const { settings, config, router, log } = this.parts;
    const { port, "tls-port": tlsPort, unixsocket } = settings;
    const tls = config.wasGiven("tls-port") && (tlsPort > 0 || settings["tls-cert-file"] !== "");
    // `port 0` switches TCP off on the real server. With no other way in, it can only mean a free port.
    const tcpOff = config.wasGiven("port") && port === 0 && (tls || (unixsocket !== "" && settings.shards === 1));
    const plain = (node: number) => (): Listener =>
      createServer({ ...SOCKET_OPTIONS, pauseOnConnect: true }, (socket) => this.accept(socket, node));
    const nodes = router?.topology.shards ?? [{ port, tlsPort }];
    for (const [node, ports] of nodes.entries()) {
      if (!tcpOff) ports.port = await this.listenOnEachAddress(port && port + node, plain(node));
      if (!tls) continue;
      const secure = await createTlsListener(settings, log, SOCKET_OPTIONS, (socket) => this.accept(socket, node));
      ports.tlsPort = await this.listenOnEachAddress(tlsPort && tlsPort + node, secure);
    }
    Object.assign(settings, { port: nodes[0].port, "tls-port": nodes[0].tlsPort });
    if (unixsocket) await this.listenOnPath(decodeUtf8(unixsocket), plain(0));
  }

  async close(): Promise<void> {
    const closed: Promise<unknown>[] = this.listeners.splice(0).map((listener) => once(listener.close(), "close"));
    for (const socket of this.taken) closed.push(new Promise((resolve) => socket.once("close", resolve)));
    for (const socket of [...this.accepted, ...this.taken]) socket.destroy();
    await Promise.all(closed);
  }

  private async listenOnEachAddress(wantedPort: number, create: () => Listener): Promise<number> {
    let port = wantedPort;
    const listenersBefore = this.listeners.length;
    for (const entry of this.parts.settings.bind.split(" ")) {
      const name = entry.replace(/^-/, "");
      const host = Object.hasOwn(WILDCARDS, name) ? WILDCARDS[name] : name;
      try {
        const listener = await this.listen(create(), { host, port, ipv6Only: host.includes(":") });
        port = (listener.address() as AddressInfo).port;
      } catch (error) {
        if (codeOf(error) === "EADDRINUSE") throw new StructuredError("port is already in use", { port, bind: host });
        // A leading dash marks an address that this machine need not have.
        if (name === entry) throw new StructuredError("cannot listen", { port, bind: host, cause: messageOf(error) });
      }
    }
    if (this.listeners.length > listenersBefore) return port;
    throw new StructuredError("cannot listen", { port, cause: "this machine has none of the addresses" });
  }

  private async listenOnPath(path: string, create: () => Listener): Promise<void> {
    try {
      if (await isAbandonedSocket(path)) await files().unlink(path);
      await this.listen(create(), { path });
      const mode = this.parts.settings.unixsocketperm;
      if (mode > 0) await files().chmod(path, mode);
    } catch (error) {
      throw new StructuredError("cannot listen", { unixsocket: path, cause: messageOf(error) });
    }
  }

  private async listen(listener: Listener, where: ListenOptions): Promise<Listener> {
    listener.prependListener("connection", (socket: Socket) => track(this.accepted, socket));
    // Exclusive, or the workers of a Node cluster would share one port among their servers.
    await once(listener.listen({ ...where, backlog: BACKLOG, exclusive: true }), "listening");
    listener.on("error", (error) => this.parts.log.warning("Cannot accept a connection", { cause: error.message }));
    this.listeners.push(listener);
    return listener;
  }

  private accept(socket: Socket, node: number): void {
    const { stats, settings } = this.parts;
    socket.on("error", () => socket.destroy());
    // A shard that is down keeps its port, so that nothing else can take it.
    if (this.parts.router?.topology.shards[node].isUp === false) return void socket.destroy();
    const refusal = this.refusalFor(socket);
    if (refusal) {
      stats.rejectedConnections++;
      socket.resume().end(`-${refusal}\r\n`, () => socket.destroy());
      return;
    }
    stats.connections++;
    const describe = (host?: string, port?: number): string =>
      host ? endpoint(host, port) : `${settings.unixsocket}:0`;
    const { remoteAddress, remotePort, localAddress, localPort } = socket;
    const served = this.serve(socket, describe(remoteAddress, remotePort), describe(localAddress, localPort), node);
    if (served !== socket) track(this.taken, served);
  }

  private refusalFor({ localAddress, remoteAddress }: Socket): string | undefined {
    const { settings, sessions, access } = this.parts;
    const isLocal = localAddress === undefined || isLoopback(remoteAddress ?? "");
    if (!isLocal && settings["protected-mode"] && access.isOpen) return PROTECTED_MODE;
    return sessions.size >= settings.maxclients ? "ERR max number of clients reached" : undefined;
  }
}

/** A server that was killed leaves its socket file behind. Any other file, or a live socket, is not ours to remove. */
async function isAbandonedSocket(path: string): Promise<boolean> {
  const found = await files()
    .lstat(path)
    .catch(() => undefined);
  if (!found?.isSocket()) return false;
  const probe = connect(path);
  return once(probe, "connect")
    .then(
      () => false,
      (error: unknown) => codeOf(error) === "ECONNREFUSED",
    )
    .finally(() => probe.destroy());
}
