import { encodeCommand } from "../../src/protocol/writer.js";

export type Command = readonly (string | number | Buffer)[];

/** The only host that the benchmark talks to. */
export const LOOPBACK = "127.0.0.1";

/** A server that is silent for this long counts as lost. */
export const PATIENCE_MS = 120_000;

/** An error reply, as opposed to a lost connection. */
export class Refusal extends Error {}

const bytesOf = (argument: Command[number]): string =>
  (Buffer.isBuffer(argument) ? argument : Buffer.from(String(argument))).toString("latin1");

export const encode = (commands: readonly Command[]): Buffer =>
  Buffer.from(commands.map((command) => encodeCommand(command.map(bytesOf))).join(""), "latin1");
