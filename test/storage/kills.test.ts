import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { type Random, seededRandom } from "../../src/base/random.js";
import { temporaryFolder } from "../server/support.js";
import { SEED } from "../support/properties.js";
import { WireClient } from "../support/wire-client.js";
import { hitsOf, spawnEmulator } from "./support.js";

const KILLS = Number(process.env.KILLS ?? 40);
/** Side by side, so that one server starts while another waits for the disk. */
const FOLDERS = 4;
const WRITERS = [0, 1, 2];
const DOCUMENTS_EACH = 16;
const WORDS = ["running", "apple", "harbour", "violet", "stone"];
const SCHEMA = "PREFIX 1 doc: SCHEMA title TEXT tag TAG step NUMERIC";
const QUERIES = ["*", ...WORDS, "run*", "@tag:{t0}", "-@tag:{t1}"];

// A writer's steps follow from their numbers, so its counter tells exactly what the server must hold.
const keyOf = (writer: number, step: number) => `doc:${writer}:${step % DOCUMENTS_EACH}`;
const fieldsOf = (step: number) =>
  step % 7 === 0 ? [] : ["title", WORDS[step % WORDS.length], "tag", `t${step % 3}`, "step", `${step}`];

async function takeStep(client: WireClient, writer: number, step: number) {
  const [key, fields] = [keyOf(writer, step), fieldsOf(step)];
  const write = fields.length > 0 ? ["HSET", key, ...fields] : ["DEL", key];
  const commands = [["MULTI"], ["INCR", `count:${writer}`], write, ["RPUSH", `trail:${writer}`, step], ["EXEC"]];
  return (await Promise.all(commands.map((command) => client.call(...command)))).at(-1)[0];
}

async function countOf(client: WireClient, writer: number) {
  const count = Number(await client.call("GET", `count:${writer}`));
  const latest = Array.from({ length: Math.min(count, DOCUMENTS_EACH) }, (_, back) => count - back);
  const documents = await Promise.all(latest.map((step) => client.call("HGETALL", keyOf(writer, step))));
  expect(documents).toEqual(latest.map(fieldsOf));
  expect(await client.call("LLEN", `trail:${writer}`)).toBe(count);
  return count;
}

/** Kills one folder's server again and again, and checks after each kill what the next one finds. Returns how far it got. */
async function survive(kills: number, random: Random) {
  // Small enough for many kills to fall into a compaction.
  const compactOften = ["--auto-aof-rewrite-min-size", "2kb", "--auto-aof-rewrite-percentage", "1"];
  const flags = ["--dir", await temporaryFolder(), ...compactOften];
  /** By writer: the highest count that a reply has shown to anyone. */
  const seen = WRITERS.map(() => 0);

  for (let round = 0; round <= kills; round++) {
    const { port, kill } = await spawnEmulator(flags);
    const [reader, ...writers] = await Promise.all([0, ...WRITERS].map(() => WireClient.connect(port)));
    if (round === 0) await reader.run(`FT.CREATE kept ${SCHEMA}`);
    for (const writer of WRITERS) {
      const count = await countOf(reader, writer);
      expect([seen[writer], seen[writer] + 1], `after kill ${round}`).toContain(count);
      seen[writer] = count;
    }
    expect(await reader.run(`FT.CREATE rebuilt ${SCHEMA}`)).toEqual({ "+": "OK" });
    const answersOf = (index: string) => Promise.all(QUERIES.map((query) => hitsOf(reader, index, query)));
    expect(await answersOf("kept")).toEqual(await answersOf("rebuilt"));
    await reader.run("FT.DROPINDEX rebuilt");

    const see = (writer: number, count: number) => (seen[writer] = Math.max(seen[writer], count));
    const write = async (writer: number, steps = Infinity) => {
      for (; steps > 0; steps--) see(writer, await takeStep(writers[writer], writer, seen[writer] + 1));
    };
    const read = async () => {
      for (;;) see(0, Number(await reader.run("GET count:0")));
    };
    // Counted in steps and not in time, so that a slow machine gets as far as a fast one.
    const leadIn = write(0, 1 + Math.floor(random() * 8));
    const load = Promise.allSettled([read(), leadIn.then(() => write(0)), write(1), write(2)]);
    await leadIn;
    await setTimeout(random() * 4);
    await kill();
    await load;
  }
  return seen[0];
}

test(
  `${KILLS} kills lose no acknowledged write and leave the index equal to a rebuild`,
  { timeout: 600_000 },
  async () => {
    const kills = Math.ceil(KILLS / FOLDERS);
    const runs = Array.from({ length: FOLDERS }, (_, folder) => survive(kills, seededRandom(SEED + folder)));
    expect(Math.min(...(await Promise.all(runs)))).toBeGreaterThan(kills);
  },
);
