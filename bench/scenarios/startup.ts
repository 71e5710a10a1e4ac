import { once } from "node:events";
import { createRequire } from "node:module";
import { connect } from "node:net";
import type * as Library from "../../src/index.js";
import { EMPTY_SERVER, EMULATOR, withProgram } from "../servers.js";
import { interleavedMedians, millisecondsOf } from "../statistics.js";
import { Client } from "../wire/client.js";
import { type Command, encode, LOOPBACK } from "../wire/command.js";
import { CREATE_TEXT_INDEX, makeDocuments, writeDocument } from "../work/documents.js";
import { Draw } from "../work/draw.js";
import { atMost, type Finding, type Scenario, under } from "./scenario.js";
import { searchable } from "./text-index.js";

const ROUNDS_PER_SECOND = 15;
const RESTORED_DOCUMENTS = 1000;

/** The built library, which is what users run. */
const library = (): typeof Library => createRequire(import.meta.url)("../../dist/index.cjs");

function spawnToPong(program: readonly string[]): Promise<number> {
  const start = performance.now();
  return withProgram(program, async (port) => {
    const socket = connect(port, LOOPBACK).setEncoding("utf8");
    socket.write(encode([["PING"]]));
    const [reply] = await once(socket, "data");
    const elapsed = performance.now() - start;
    await once(socket.end(), "close");
    if (reply !== "+PONG\r\n") throw new Error(`${program[0]} answered PING with ${JSON.stringify(reply)}`);
    return elapsed;
  });
}

async function executable(rounds: number): Promise<Finding[]> {
  const [ours, empty] = await interleavedMedians(rounds, [
    () => spawnToPong(EMULATOR),
    () => spawnToPong(EMPTY_SERVER),
  ]);
  return [
    { name: "spawn to PONG, ms", value: ours },
    { name: "the same for an empty net server, ms", value: empty },
    { name: "spawn against the empty server, times", value: ours / empty, target: atMost(2.2) },
  ];
}

async function furtherServer(rounds: number): Promise<Finding> {
  const { startServer } = library();
  const startOne = async (): Promise<number> => {
    const start = performance.now();
    await using _server = await startServer();
    return performance.now() - start;
  };
  await startOne();
  const [value] = await interleavedMedians(rounds, [startOne]);
  return { name: "a further startServer(), ms", value, target: under(5) };
}

async function restore(rounds: number): Promise<Finding[]> {
  await using server = await library().startServer();
  const writes = makeDocuments(RESTORED_DOCUMENTS, new Draw()).map(writeDocument);
  const fixture = [["FLUSHALL"], CREATE_TEXT_INDEX, ...writes];
  const writeBy = (send: (command: Command) => Promise<unknown>) => () => Promise.all(fixture.map(send));
  const writeDirectly = writeBy(([name, ...args]) => server.call(String(name), ...args));
  await writeDirectly();
  const snapshot = await server.snapshot();

  return await Client.with(server.port, async (client) => {
    const ways = [writeBy((command) => client.send(command)), writeDirectly, () => server.restore(snapshot)];
    const [piped, direct, restored] = await interleavedMedians(
      rounds,
      ways.map((way) => () => millisecondsOf(way)),
    );
    return [
      { name: "restore() of 1,000 documents, ms", value: restored },
      { name: "writing them through a client, pipelined, ms", value: piped },
      { name: "writing them with call(), ms", value: direct },
      { name: "restore() against the faster, times", value: restored / Math.min(piped, direct), target: under(1) },
      await searchable(client, RESTORED_DOCUMENTS),
    ];
  });
}

export const startup: Scenario = {
  summary: "spawn to first PONG, a further startServer(), and restore() against writing again",
  async run({ seconds, progress }) {
    const rounds = Math.ceil(seconds * ROUNDS_PER_SECOND);
    progress("spawning");
    const spawning = await executable(rounds);
    progress("in process");
    return [...spawning, await furtherServer(rounds), ...(await restore(rounds))];
  },
};
