// Seeded interleavings of clients and controls. Nothing is awaited unless the step says so.
import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { seededRandom } from "../../src/base/random.js";
import type { ServerOptions, Snapshot } from "../../src/index.js";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";

const SCRIPT = "return redis.call('INCR',KEYS[1])";
const SCRIPT_SHA = createHash("sha1").update(SCRIPT).digest("hex");

const turn = () => new Promise((resolve) => setImmediate(resolve));

export class Scenario {
  /** Every promise that the server has handed out, without its outcome. */
  readonly promises: Promise<unknown>[] = [];
  private readonly random;
  private clients = [];

  private constructor(
    private readonly started: Awaited<ReturnType<typeof startEmulator>>,
    private readonly fixture: string,
    seed: number,
  ) {
    this.random = seededRandom(seed);
  }

  static async start(seed: number, options: ServerOptions = {}) {
    const fixture = join(await temporaryFolder(), "fixture.txt");
    await writeFile(fixture, `SET loaded 1 EX 100\nRPUSH queue loaded\nSCRIPT LOAD "${SCRIPT}"\n`);
    const started = await startEmulator(options);
    const scenario = new Scenario(started, fixture, seed);
    scenario.clients = [started.client, await started.connect(), await started.connect()];
    return scenario;
  }

  get server() {
    return this.started.server;
  }

  pick<T>(...choices: T[]): T {
    return choices[Math.floor(this.random() * choices.length)];
  }

  async run(steps: number) {
    for (let left = steps; left > 0; left--) await this.step();
  }

  /** By the handle or over a connection of its own. */
  async replaceData(snapshot?: Snapshot) {
    if (snapshot) return this.server.restore(snapshot);
    if (this.pick(true, false)) return this.server.reset();
    const client = await this.started.connect();
    await client.run("EMULATOR RESET");
    client.close();
  }

  private line() {
    const key = this.pick("a", "b");
    return this.pick(
      ...[`SET ${key} 1`, `SET ${key} 2 PX 30000`, `SET ${key} 3 PXAT ${this.server.clock.now() + 20_000}`],
      ...[
        `INCR ${key}`,
        `GET ${key}`,
        `DEL ${key}`,
        `EXPIRE ${key} 50`,
        `WATCH ${key}`,
        `EVALSHA ${SCRIPT_SHA} 1 ${key}`,
      ],
      ...[
        "RPUSH queue job",
        "RPUSH queue job",
        "LLEN queue",
        "BLPOP queue 0",
        "BLPOP queue 0.01",
        "BLMOVE queue done LEFT LEFT 0",
      ],
      ...["MULTI", "EXEC", "EXEC", "DISCARD", "DBSIZE", `SELECT ${this.pick(0, 1)}`],
    );
  }

  private track(promise: Promise<unknown>) {
    this.promises.push(promise.catch(() => {}));
  }

  private async reconnect(at: number) {
    this.clients[at].close();
    this.clients[at] = await this.started.connect();
  }

  private step(): unknown {
    const { server } = this;
    const at = this.pick(0, 1, 2);
    const send = () => this.track(this.clients[at].run(this.line()));
    const call = (line: string) => this.track(server.call(...(line.split(" ") as [string])));
    const command = this.pick("SET", "INCR", "EXEC", "RPUSH", "*");
    const effect = this.pick(
      { delay: 1e6 },
      { delay: 1 },
      { error: "ERR injected" },
      { drop: this.pick("before", "after") },
    );
    const transaction = async (direct) => {
      await direct.call("INCR", "a");
      await turn();
      await direct.call("RPUSH", "queue", "late");
    };
    return this.pick<() => unknown>(
      ...[send, send, send, send, send, send, send, send, turn, turn, turn, turn],
      () => call(this.line()),
      () => call(this.line()),
      () =>
        call(
          this.pick(
            "CLIENT PAUSE 1000000 WRITE",
            "CLIENT PAUSE 2",
            `CLIENT UNBLOCK ${this.pick(2, 3, 4)} ${this.pick("ERROR", "TIMEOUT")}`,
          ),
        ),
      () => server.faults.add({ command, times: this.pick(1, 3), ...effect } as never),
      () => this.track(server.transaction(transaction)),
      () => this.track(server.load(this.fixture)),
      this.pick(
        () => server.clock.advance(25_000),
        () => server.clock.set(1e12),
        () => server.clock.freeze(),
        () => server.faults.clear(),
      ),
      this.pick(turn, turn, () => this.reconnect(at)),
    )();
  }
}
