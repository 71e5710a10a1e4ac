import { Server, type ServerSetup } from "../server/server.js";

/** A server with the controls of a test double around it. The library and the executable both start one. */
export class Harness {
  readonly server: Server;

  constructor(setup: Omit<ServerSetup, "families">) {
    this.server = new Server(setup);
  }
}
