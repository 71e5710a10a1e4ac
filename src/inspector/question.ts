import type { Bytes } from "../base/bytes.js";
import type { Database } from "../keyspace/database.js";
import type { SearchModule } from "../profiles/module.js";
import type { SearchIndex } from "../search/search-index.js";
import { unspell } from "./spelling.js";

/** A question that has no answer. The page shows the message. */
export class BadQuestion extends Error {}

/** Reads the JSON of a request, which may be anything. */
export class QuestionReader {
  private readonly fields: Readonly<Record<string, unknown>>;

  constructor(
    json: unknown,
    private readonly search: SearchModule,
  ) {
    if (typeof json !== "object" || json === null) throw new BadQuestion("The question must be a JSON object.");
    this.fields = json as Record<string, unknown>;
  }

  has(name: string): boolean {
    return this.fields[name] !== undefined;
  }

  part(name: string): QuestionReader {
    return new QuestionReader(this.fields[name], this.search);
  }

  text(name: string): string {
    const value = this.fields[name];
    if (typeof value !== "string") throw new BadQuestion(`The question's ${name} must be text.`);
    return value;
  }

  bytes(name: string): Bytes {
    return unspell(this.text(name));
  }

  count(name: string): number {
    const value = this.fields[name];
    if (!Number.isSafeInteger(value) || Number(value) < 0)
      throw new BadQuestion(`The question's ${name} must be a whole number.`);
    return Number(value);
  }

  oneOf<const Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const found = choices.find((choice) => choice === this.fields[name]);
    if (found === undefined) throw new BadQuestion(`The question's ${name} must be one of ${choices.join(", ")}.`);
    return found;
  }

  /** Where a page begins: an offset, or a scan's continuation. */
  get from(): string | undefined {
    if (!this.has("from")) return undefined;
    if (!/^\d{1,15}$/.test(this.text("from"))) throw new BadQuestion("This list has no such page.");
    return this.text("from");
  }

  get db(): Database {
    const db = this.search.keyspace.databases.at(this.count("db"));
    if (!db) throw new BadQuestion(`There is no database ${this.count("db")}.`);
    return db;
  }

  /** By name or alias. */
  get index(): SearchIndex {
    const { db, search } = this;
    const name = this.bytes("index");
    const index = search.catalog.find(db, name) ?? search.state?.aliased(db, name);
    if (!index) throw new BadQuestion(`Database ${db.index} has no index named ${this.text("index")}.`);
    return index;
  }
}
