import { type ServerOptions, startServer } from "../src/index.js";
import type { Noted } from "../src/transfer/notation.js";
import { parseAddress } from "../src/transfer/remote.js";
import type { Step } from "./case.js";
import { play } from "./player.js";

export type Compat = NonNullable<ServerOptions["compat"]>;

export async function playOnEmulator(steps: readonly Step[], compat: Compat, nodes = 1): Promise<Noted[]> {
  const emulator = await startServer({ compat, defects: "copy", shards: nodes > 1 ? nodes : undefined });
  try {
    return await play(
      steps,
      emulator.nodes.map(({ url }) => parseAddress(url)),
    );
  } finally {
    await emulator.close();
  }
}
