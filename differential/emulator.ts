import { type ServerOptions, startServer } from "../src/index.js";
import type { Noted } from "../src/transfer/notation.js";
import { parseAddress } from "../src/transfer/remote.js";
import type { Step } from "./case.js";
import { play } from "./player.js";

export type Compat = NonNullable<ServerOptions["compat"]>;

export async function playOnEmulator(steps: readonly Step[], compat: Compat): Promise<Noted[]> {
  const emulator = await startServer({ compat, defects: "copy" });
  try {
    return await play(steps, [parseAddress(`redis://127.0.0.1:${emulator.port}`)]);
  } finally {
    await emulator.close();
  }
}
