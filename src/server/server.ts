import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { Log } from "../base/log.js";
import { Clock } from "../keyspace/clock.js";
import { Keyspace } from "../keyspace/keyspace.js";
import { RequestReader } from "../protocol/reader.js";
import { encodeReply } from "../protocol/writer.js";
import { SearchModule } from "../search/module.js";
import { profileNamed } from "../search/profiles/index.js";
import type { ProfileName } from "../search/profiles/profile.js";
import { dispatch } from "./dispatch.js";
import { Session } from "./session.js";

export interface ServerOptions {
  readonly port?: number;
  readonly compat?: ProfileName;
}

export class Server {
  readonly keyspace = new Keyspace(new Clock());
  readonly search: SearchModule;
  readonly log = new Log("notice", console.log);
  readonly scriptTimeLimitMs = 5000;
  private readonly sockets = new Set<Socket>();
  private readonly listener = createServer({ noDelay: true }, (socket) => this.accept(socket));

  constructor(private readonly options: ServerOptions) {
    this.search = new SearchModule(this.keyspace, profileNamed(options.compat ?? "valkey"));
  }

  async listen(): Promise<number> {
    await once(this.listener.listen(this.options.port ?? 0, "127.0.0.1"), "listening");
    return (this.listener.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await once(this.listener.close(), "close");
  }

  private accept(socket: Socket): void {
    const session = new Session(this);
    const reader = new RequestReader();
    this.sockets.add(socket);
    socket.on("error", () => socket.destroy()).on("close", () => this.sockets.delete(socket));
    socket.on("data", (chunk) => {
      reader.feed(chunk);
      let output = "";
      for (let argv = reader.next(); argv; argv = reader.next())
        output += encodeReply(dispatch(session, argv), session.protocol);
      socket.write(output, "latin1");
    });
  }
}
