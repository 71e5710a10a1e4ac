import { Server, type ServerOptions } from "./server/server.js";

export interface Emulator extends AsyncDisposable {
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

export async function startServer(options: ServerOptions = {}): Promise<Emulator> {
  const server = new Server(options);
  const port = await server.listen();
  const close = (): Promise<void> => server.close();
  return { port, url: `redis://127.0.0.1:${port}`, close, [Symbol.asyncDispose]: close };
}
