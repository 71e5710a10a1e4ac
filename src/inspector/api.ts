// What the page asks and the server answers, as JSON. Both sides import it, so it imports nothing.

/** Bytes as people read them: UTF-8, with `\xNN` for each byte that would not show. It reads back to the same bytes. */
export type Spelled = string;

export interface IndexName {
  readonly db: number;
  readonly index: Spelled;
}

export interface FieldInfo {
  readonly alias: Spelled;
  readonly identifier: Spelled;
  readonly type: string;
  readonly options: readonly Spelled[];
  /** How many documents have a value in it. */
  readonly count: number;
}

export interface IndexInfo extends IndexName {
  readonly keyType: string;
  readonly prefixes: readonly Spelled[];
  readonly fields: readonly FieldInfo[];
  readonly documents: number;
  readonly failures: number;
  /** From 0 to 1. */
  readonly backfill: number;
  readonly language: string;
  readonly stopWords: readonly Spelled[];
  readonly command: Spelled;
}

export interface Overview {
  readonly profile: string;
  readonly copiesDefects: boolean;
  /** Where clients connect, without the password. */
  readonly address: string;
  /** Rises with every write. */
  readonly changes: number;
  readonly databases: readonly { readonly db: number; readonly keys: number }[];
  readonly indexes: readonly IndexInfo[];
}

export interface Paged<Item> {
  readonly items: readonly Item[];
  /** The `from` of the next page, if there is one. */
  readonly next?: string;
}

export type Membership = "left-out" | "outside" | "indexed";

export interface KeyRow {
  readonly key: Spelled;
  readonly type: string;
  /** Why it, or a value of it, is not in the index that was asked about. */
  readonly reasons?: readonly Spelled[];
}

export interface WordRow {
  readonly word: Spelled;
  readonly stem?: Spelled;
  readonly documents: number;
  readonly occurrences: number;
}

export interface Token {
  readonly text: Spelled;
  readonly stem?: Spelled;
  /** A stop word. */
  readonly isDropped?: boolean;
}

/** What an index made of one field of a key. */
export interface Analysis {
  readonly alias: Spelled;
  readonly type: string;
  readonly tokens: readonly Token[];
  /** How many tokens there are beyond those. */
  readonly more: number;
  /** Why there are none. */
  readonly problem?: Spelled;
}

export interface StoredItem {
  readonly name?: Spelled;
  readonly value: Spelled;
  /** The length of the whole value, of which `value` may be only the beginning. */
  readonly bytes: number;
  readonly expiresAt?: number;
}

export interface KeyInfo {
  /** Undefined if the key does not exist. */
  readonly type?: string;
  /** Both in Unix milliseconds, by the server's clock. */
  readonly now: number;
  readonly expiresAt?: number;
  readonly stored: Paged<StoredItem>;
  readonly indexes: readonly (IndexName & { readonly absence?: Spelled; readonly fields: readonly Analysis[] })[];
}

export interface Warning {
  readonly code: string;
  readonly what: Spelled;
  readonly cure?: Spelled;
}

export interface Search extends IndexName {
  readonly command: "FT.SEARCH" | "FT.AGGREGATE";
  readonly query: Spelled;
  /** The arguments after the query, quoted as at redis-cli's prompt. */
  readonly options: Spelled;
}

export interface Clause {
  readonly name: Spelled;
  /** Its fields, unless those are all the TEXT fields. */
  readonly where?: Spelled;
  /** How many keys match it alone. */
  readonly count: number;
  /** Whether the picked key does. */
  readonly passes?: boolean;
  readonly children: readonly Clause[];
}

/** A stretch of a value. A "veto" is a word that the query forbids. */
export interface Span {
  readonly text: Spelled;
  readonly mark?: "match" | "veto";
}

export interface Row {
  readonly key?: Spelled;
  readonly score?: Spelled;
  readonly fields: readonly { readonly name: Spelled; readonly spans: readonly Span[] }[];
}

export interface Answer {
  readonly total: number;
  /** The first rows of the reply, which has `sent` of them. */
  readonly rows: readonly Row[];
  readonly sent: number;
}

/** The query written in a way that avoids a trap. */
export interface Rewrite extends Warning {
  readonly query: Spelled;
  readonly total: number;
}

export interface ProfileVerdict {
  readonly profile: string;
  readonly refusal?: Spelled;
}

export interface BenchResult {
  readonly shellLine: string;
  readonly profiles: readonly ProfileVerdict[];
  readonly warnings: readonly Warning[];
  /** The server's refusal. With one, the rest is missing. */
  readonly error?: Spelled;
  readonly answer?: Answer;
  /** Where a defect changes the reply. */
  readonly bothAnswers?: { readonly documented: Answer; readonly real: Answer };
  readonly rewrites?: readonly Rewrite[];
  readonly tree?: Clause;
  /** If nothing matches: some keys that match a part of the query. */
  readonly nearMisses?: readonly Row[];
  readonly picked?: { readonly row: Row; readonly absence?: Spelled };
  /** The field that a KNN searches. */
  readonly vectorField?: Spelled;
}

export interface JournalEntry {
  readonly serial: number;
  /** In Unix milliseconds, by the real clock. */
  readonly time: number;
  readonly client: Spelled;
  readonly db: number;
  readonly line: Spelled;
  readonly error?: Spelled;
  readonly warnings: readonly Warning[];
  readonly search?: Search;
  /** How many hits an FT.SEARCH reported. */
  readonly total?: number;
}

export interface JournalNews {
  /** The `since` of the next question. It has another `run` after a restart. */
  readonly mark: { readonly run: string; readonly revision: number };
  /** Entries before this serial number have been dropped. */
  readonly oldest: number;
  readonly entries: readonly JournalEntry[];
}

export interface Point {
  readonly key: Spelled;
  readonly x: number;
  readonly y: number;
}

export interface Plot {
  /** A sample, if the field has many vectors. */
  readonly points: readonly Point[];
  /** The share of the sample's variance that the two axes show. */
  readonly variance: number;
  /** Why the KNN that was asked for is missing. */
  readonly problem?: Spelled;
  readonly knn?: {
    readonly search: Search;
    readonly x: number;
    readonly y: number;
    readonly hits: readonly (Point & { readonly distance: number })[];
  };
}

interface From {
  readonly from?: string;
}

/** Each is a POST to /api/NAME. */
export interface Api {
  overview(question: object): Overview;
  journal(question: { readonly since?: JournalNews["mark"] }): JournalNews;
  keys(question: From & { readonly db: number; readonly prefix: Spelled }): Paged<KeyRow>;
  key(question: From & { readonly db: number; readonly key: Spelled }): KeyInfo;
  members(question: From & IndexName & { readonly which: Membership }): Paged<KeyRow>;
  /** The words of all TEXT fields, or the tags of the TAG field that is named. */
  vocabulary(question: From & IndexName & { readonly prefix: Spelled; readonly field?: Spelled }): Paged<WordRow>;
  bench(question: Search & { readonly key?: Spelled }): BenchResult;
  /** The KNN is a search, or asks for the `k` vectors nearest to that of the key `like`. */
  vectors(
    question: IndexName & {
      readonly field: Spelled;
      readonly search?: Search;
      readonly like?: Spelled;
      readonly k?: number;
    },
  ): Plot;
}

export type Question<Name extends keyof Api> = Parameters<Api[Name]>[0];
export type Result<Name extends keyof Api> = ReturnType<Api[Name]>;
