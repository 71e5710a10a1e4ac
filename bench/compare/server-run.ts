import type { Progress } from "../report/progress.js";
import type { Client } from "../wire/client.js";
import { type Command, Refusal } from "../wire/command.js";
import { pipelineRate, steadyRate } from "../wire/load.js";
import { CREATE_TEXT_INDEX, documentKey, writeDocument } from "../work/documents.js";
import { listOf } from "../work/draw.js";
import { CREATE_FLAT_INDEX, CREATE_HNSW_INDEX, findNearest, measureRecall, writeVector } from "../work/vectors.js";
import type { Workload } from "../work/workload.js";
import { type Column, MATCHES, MEMORY, RECALL } from "./column.js";
import type { Application } from "../work/applications.js";

export interface RunContext {
  readonly work: Workload;
  readonly applications: readonly Application[];
  readonly seconds: number;
  readonly progress: Progress;
  /** Told why a row or a group of rows stays empty. */
  readonly onRefusal: (what: string, reply: string) => void;
}

const FLUSH: Command = ["FLUSHALL"];
const SMALL_TEST_DOCUMENTS = 50;
const SAMPLE_PER_KIND = 20;
/** An aggregate has no total of matches, and a defect of valkey-search changes that of "text not tag". */
const UNSAMPLED_KINDS = new Set(["aggregate", "text not tag"]);

/** One pass of the work over one server. */
export class ServerRun {
  private readonly column: Column = {};

  constructor(
    private readonly client: Client,
    private readonly context: RunContext,
  ) {}

  /** Erases the server's data, and leaves it empty. */
  async everything(): Promise<Column> {
    await this.row("small test", () => this.smallTests());
    await this.withIndex("text index", CREATE_TEXT_INDEX, async () => {
      await this.ingestAndQuery();
      await this.changeDocuments();
    });
    await this.withIndex("flat index", CREATE_FLAT_INDEX, () => this.flat());
    await this.withIndex("hnsw index", CREATE_HNSW_INDEX, () => this.hnsw());
    for (const application of this.context.applications)
      await this.withIndex(application.name, application.create, () => this.application(application));
    await this.client.send(FLUSH);
    return this.column;
  }

  /** What a test case does: flush, create an index, write a few documents, and run one query of each kind. */
  private async smallTests(): Promise<number> {
    const { work, seconds } = this.context;
    const writes = work.documents.slice(0, SMALL_TEST_DOCUMENTS).map(writeDocument);
    const queries = Object.values(work.queries).map(([first]) => first.command);
    const test = [FLUSH, CREATE_TEXT_INDEX, ...writes, ...queries];
    return (await steadyRate(this.client.port, test, { seconds, connections: 1, wholeRounds: true })) / test.length;
  }

  private async ingestAndQuery(): Promise<void> {
    const { documents, queries } = this.context.work;
    this.context.progress("ingest");
    this.column.ingest = await this.pipelined(documents.map(writeDocument));
    await this.row(MEMORY, () => this.client.residentMiB());

    const sample: Command[] = [];
    for (const [kind, ofKind] of Object.entries(queries)) {
      const commands = ofKind.map(({ command }) => command);
      await this.row(kind, () => this.steady(commands));
      if (!UNSAMPLED_KINDS.has(kind)) sample.push(...commands.slice(0, SAMPLE_PER_KIND));
    }
    await this.row(MATCHES, () => this.client.totalMatches(sample));
  }

  private async changeDocuments(): Promise<void> {
    const { documents } = this.context.work;
    const fifth = Math.floor(documents.length / 5);
    const changes: Record<string, (id: number) => Command> = {
      "update text": (id) => ["HSET", documentKey(id), "body", documents[fifth + id].body],
      "update number": (id) => ["HSET", documentKey(id), "price", id],
      delete: (id) => ["DEL", documentKey(id)],
    };
    for (const [name, change] of Object.entries(changes))
      await this.row(name, () => this.pipelined(listOf(fifth, change)));
  }

  private async flat(): Promise<void> {
    const { vectors, probes } = this.context.work;
    await this.pipelined(vectors.map(writeVector));
    await this.row("knn flat", () => this.steady(probes.map(findNearest)));
  }

  private async hnsw(): Promise<void> {
    const { vectors, probes } = this.context.work;
    this.column["hnsw build"] = await this.pipelined(vectors.map(writeVector));
    await this.row("knn hnsw", () => this.steady(probes.map(findNearest)));
    await this.row(RECALL, () => measureRecall(this.client, vectors, probes));
  }

  private async application({ name: application, rows }: Application): Promise<void> {
    for (const { name, pace, commands } of rows) await this.row(`${application}: ${name}`, () => this[pace](commands));
  }

  private withIndex(name: string, create: Command | undefined, measure: () => Promise<void>): Promise<void> {
    return this.unlessRefused(name, async () => {
      await this.client.send(FLUSH);
      if (create) await this.client.send(create);
      await measure();
    });
  }

  private row(name: string, measure: () => Promise<number>): Promise<void> {
    return this.unlessRefused(name, async () => {
      this.column[name] = await measure();
    });
  }

  private async unlessRefused(name: string, action: () => Promise<void>): Promise<void> {
    this.context.progress(name);
    try {
      await action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.context.onRefusal(name, error.message);
    }
  }

  private steady(commands: readonly Command[]): Promise<number> {
    return steadyRate(this.client.port, commands, { seconds: this.context.seconds });
  }

  private pipelined(commands: readonly Command[]): Promise<number> {
    return pipelineRate(this.client.port, commands);
  }
}
