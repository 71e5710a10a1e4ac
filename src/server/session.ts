import type { Bytes } from "../base/bytes.js";
import type { CommandSpec } from "../handlers/family.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { ProtocolVersion } from "../protocol/reply.js";
import type { SearchModule } from "../search/module.js";
import { dispatchNested, findCommand } from "./dispatch.js";
import type { ScriptClient, ScriptContext } from "./scripting/context.js";
import type { Server } from "./server.js";

/** One client's state, with or without a socket. */
export class Session implements ScriptContext {
  protocol: ProtocolVersion = 2;
  dbIndex = 0;
  readonly shuffle = undefined;

  constructor(readonly server: Server) {}

  get keyspace(): Keyspace {
    return this.server.keyspace;
  }

  get db(): Database {
    return this.server.keyspace.databases[this.dbIndex];
  }

  get search(): SearchModule {
    return this.server.search;
  }

  logAs(): void {}

  openScriptClient(): ScriptClient {
    const inner = Object.assign(new Session(this.server), {
      dbIndex: this.dbIndex,
      specOf: (argv: readonly Bytes[]): CommandSpec | undefined => findCommand(argv)?.spec,
      call: (argv: readonly Bytes[]) => dispatchNested(inner, argv),
    }) as Session & ScriptClient;
    return inner;
  }
}
