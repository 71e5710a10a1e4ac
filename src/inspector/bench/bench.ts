import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import { nextTurn } from "../../base/real-time.js";
import type { Work } from "../../base/slices.js";
import type { Database } from "../../keyspace/database.js";
import { PROFILE_NAMES } from "../../profiles/identity.js";
import type { Prepared } from "../../profiles/profile.js";
import { CommandError } from "../../protocol/errors.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { Server } from "../../server/server.js";
import type { OtherProfiles } from "../../testing/other-profiles.js";
import { uncapped } from "../../testing/uncapped.js";
import { absenceOf } from "../../testing/why.js";
import type { Answer, BenchResult, ProfileVerdict, Rewrite, Row, Warning } from "../api.js";
import { inSlices, PAGE_SIZE, unnoticed, whileStill } from "../looking.js";
import type { QuestionReader } from "../question.js";
import { forShell, shellWordsOf, spell, warningOf } from "../spelling.js";
import { Clauses, type Finding } from "./clauses.js";
import { plainSpans, spansOf } from "./marks.js";
import { pairsOf, type ReplyRow, rowsOf, totalOf } from "./replies.js";
import { TRAPS } from "./rewrites.js";
import { argvOf, prepare } from "./search.js";

type Parts = Pick<Server, "search" | "profile" | "settings" | "listeners" | "access" | "commands">;

interface Answered {
  readonly prepared: Prepared;
  readonly total: number;
  readonly rows: readonly ReplyRow[];
}

/** One run of a command. It has an answer or an error. */
interface Run {
  readonly warnings: readonly Warning[];
  readonly answered?: Answered;
  readonly error?: Bytes;
}

type Findings = ReadonlyMap<Bytes, readonly Finding[]>;

/** A hit shows its indexed fields whatever the command returns, since those are why it is a hit. */
function rowOf(index: SearchIndex, row: ReplyRow, findings: Findings): Row {
  const { key, score } = row;
  const doc = key === undefined ? undefined : index.documents.idOf(key);
  const indexed = index.fields.flatMap(({ definition, read }) => {
    const value = doc === undefined ? undefined : read(index.documents.valueOf(doc));
    if (key === undefined || doc === undefined || value === undefined) return [];
    return { name: spell(definition.alias), spans: spansOf(index, doc, definition, value, findings.get(key) ?? []) };
  });
  const isShown = (name: Bytes): boolean =>
    name === "$" || index.schema.fields.some(({ alias, identifier }) => name === alias || name === identifier);
  const others = pairsOf(row)
    .filter(([name]) => doc === undefined || !isShown(name))
    .slice(0, PAGE_SIZE)
    .map(([name, value]) => ({ name: spell(name), spans: plainSpans(value) }));
  return { key: key === undefined ? undefined : spell(key), score, fields: [...indexed, ...others] };
}

function* shownRows(index: SearchIndex, rows: readonly ReplyRow[], findings: Findings): Work<Row[]> {
  const shown: Row[] = [];
  for (const row of rows.slice(0, PAGE_SIZE)) {
    shown.push(rowOf(index, row, findings));
    yield;
  }
  return shown;
}

const answerOf = async ({ prepared, total, rows }: Answered, findings: Findings = new Map()): Promise<Answer> => ({
  total,
  sent: rows.length,
  rows: await inSlices(shownRows(prepared.index, rows, findings)),
});

/** The order of unsorted hits means nothing, but neither does it change between two runs that go the same way. */
const gistOf = ({ total, rows }: Answered): string =>
  JSON.stringify([total, rows.slice(0, PAGE_SIZE).map((row) => row.key ?? pairsOf(row))]);

/** Runs a query command as a client would, and then in the other ways that explain its answer. */
export class Bench {
  constructor(
    private readonly parts: Parts,
    private readonly otherProfiles: OtherProfiles,
  ) {}

  async run(question: QuestionReader): Promise<BenchResult> {
    const { db } = question;
    const argv = argvOf(question);
    const picked = question.has("key") ? question.bytes("key") : undefined;
    const { warnings, answered, error } = await this.runOnce(db, argv);
    const common = {
      shellLine: this.shellLineOf(db, argv),
      warnings,
      profiles: await this.verdictsOn(db, argv, error),
    };
    if (!answered) return { ...common, error: spell(error ?? "") };
    return {
      ...common,
      ...(await this.explain(answered, picked)),
      rewrites: await this.rewritesOf(db, argv, answered, warnings),
      bothAnswers: warnings.length > 0 ? await this.bothAnswersTo(db, argv, answered) : undefined,
    };
  }

  private async runOnce(db: Database, argv: readonly Bytes[], copiesDefects?: boolean): Promise<Run> {
    const warnings: Warning[] = [];
    const sentences = new Set<Bytes>();
    function warn(code: string, sentence: Bytes): void {
      if (!sentences.has(sentence) && sentences.size < PAGE_SIZE) warnings.push(warningOf(code, sentence));
      sentences.add(sentence);
    }
    try {
      const { search, profile, commands } = this.parts;
      // The oldest releases lack FT.AGGREGATE.
      commands.resolve(argv);
      const prepared = prepare({ profile, search: unnoticed(search, warn, copiesDefects) }, db, argv);
      const reply = await whileStill(prepared.index, prepared.work);
      return { warnings, answered: { prepared, total: totalOf(reply) ?? 0, rows: rowsOf(reply) } };
    } catch (error) {
      if (error instanceof CommandError) return { warnings, error: error.wireText };
      throw error;
    }
  }

  private async explain(answered: Answered, picked: Bytes | undefined): Promise<Partial<BenchResult>> {
    const { search, profile } = this.parts;
    const { index } = answered.prepared;
    const query = answered.prepared.outline();
    const silence = (): void => {};
    const clauses = new Clauses({ profile, search: uncapped(unnoticed(search, silence), silence) }, index, query);
    const near = answered.total === 0 ? await clauses.nearMisses() : [];
    const hits = answered.rows.slice(0, PAGE_SIZE).flatMap(({ key }) => key ?? []);
    const tree = await clauses.tree(
      [...new Set([...hits, ...near, ...(picked === undefined ? [] : [picked])])],
      picked,
    );
    const { findings } = clauses;
    // In a hit, a forbidden word has been outweighed by something else.
    for (const key of hits) findings.set(key, findings.get(key)?.filter(({ isNegated }) => !isNegated) ?? []);
    const absence =
      picked !== undefined && index.documents.idOf(picked) === undefined && absenceOf(search, index, picked);
    return {
      tree,
      answer: await answerOf(answered, findings),
      nearMisses: await inSlices(
        shownRows(
          index,
          // An aggregation can lose all its rows after its query has matched.
          tree.count === 0 ? near.map((key) => ({ key })) : [],
          findings,
        ),
      ),
      picked:
        picked === undefined
          ? undefined
          : { row: rowOf(index, { key: picked }, findings), absence: absence ? spell(absence) : undefined },
      vectorField: query.knn && spell(query.knn.field.alias),
    };
  }

  /** Only those that change the answer, and that a warning or an empty answer calls for. */
  private async rewritesOf(
    db: Database,
    argv: readonly Bytes[],
    own: Answered,
    warnings: readonly Warning[],
  ): Promise<Rewrite[]> {
    const rewrites: Rewrite[] = [];
    for (const trap of TRAPS) {
      if (own.total > 0 && !warnings.some(({ code }) => code === trap.code)) continue;
      const query = trap.avoid(argv[2], own.prepared.index);
      const other = query === argv[2] ? undefined : (await this.runOnce(db, argv.with(2, query))).answered;
      if (other && gistOf(other) !== gistOf(own))
        rewrites.push({ ...warningOf(trap.code, trap.sentence), query: spell(query), total: other.total });
    }
    return rewrites;
  }

  private async bothAnswersTo(
    db: Database,
    argv: readonly Bytes[],
    own: Answered,
  ): Promise<BenchResult["bothAnswers"]> {
    const { copiesDefects } = this.parts.search;
    const { answered: other } = await this.runOnce(db, argv, !copiesDefects);
    if (!other || gistOf(other) === gistOf(own)) return undefined;
    const [documented, real] = copiesDefects ? [other, own] : [own, other];
    return { documented: await answerOf(documented), real: await answerOf(real) };
  }

  private async verdictsOn(
    db: Database,
    argv: readonly Bytes[],
    ownRefusal: Bytes | undefined,
  ): Promise<ProfileVerdict[]> {
    const verdicts: ProfileVerdict[] = [];
    for (const profile of PROFILE_NAMES) {
      const isOwn = profile === this.parts.profile.name;
      const other = isOwn ? undefined : this.otherProfiles.refusalUnder(profile, db, argv);
      const refusal = isOwn ? ownRefusal : other?.isOfIndex ? `At FT.CREATE: ${other.text}` : other?.text;
      verdicts.push({ profile, refusal: refusal && spell(refusal) });
      await nextTurn();
    }
    return verdicts;
  }

  private shellLineOf(db: Database, argv: readonly Bytes[]): string {
    const { settings, listeners, access } = this.parts;
    const { port, "tls-port": tlsPort, unixsocket } = settings;
    const host = listeners.host === "127.0.0.1" ? [] : ["-h", listeners.host];
    const way = port
      ? [...host, "-p", port]
      : tlsPort
        ? [...host, "--tls", "-p", tlsPort]
        : ["-s", decodeUtf8(unixsocket)];
    const flags = [...way, ...(db.index > 0 ? ["-n", db.index] : []), ...(access.isOpen ? [] : ["--askpass"])];
    return ["redis-cli", ...flags.map((flag) => forShell(String(flag))), ...shellWordsOf(argv)].join(" ");
  }
}
