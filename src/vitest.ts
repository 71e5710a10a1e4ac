import { test as base, type TestAPI } from "vitest";
import { type Emulator, type ServerOptions, startServer } from "./index.js";

interface Fixtures {
  /** Override it to start `server` with options. */
  serverOptions: ServerOptions;
  server: Emulator;
}

/** Vitest's `test`, which starts a server for each test that names `server` and closes it afterwards. */
export const test: TestAPI<Fixtures> = base.extend<Fixtures>({
  serverOptions: {},
  async server({ serverOptions }, use) {
    const server = await startServer(serverOptions);
    await use(server);
    await server.close();
  },
});
