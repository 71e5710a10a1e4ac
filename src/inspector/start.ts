import type { Harness } from "../testing/harness.js";

/** Starts a server, and its inspector if one is asked for. Nothing else in this folder is loaded otherwise. */
export function startWithInspector(harness: Harness): Promise<void> {
  if (!harness.server.config.wasGiven("inspect-port")) return harness.start();
  return harness.start(async () => (await import("./inspector.js")).openInspector(harness));
}
