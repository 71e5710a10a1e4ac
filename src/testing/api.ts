/// <reference lib="esnext.disposable" preserve="true" />
// The types that users see. This file imports nothing, so that no internal type can become public through it.

/** Text is sent as UTF-8; a Buffer or typed array (a Float32Array for a vector) as its bytes. */
export type Argument = string | number | bigint | ArrayBufferView;

/**
 * A reply in its RESP2 shape. Bytes that are not valid UTF-8 come as a Buffer, an integer beyond 2^53 as a bigint,
 * and an error among the replies of EXEC as an Error.
 */
export type Reply = string | number | bigint | null | Uint8Array | Error | Reply[];

export interface Commands {
  /** Runs a command without a socket, and rejects if the reply is an error. `T` is not checked. */
  call<T = Reply>(command: string, ...args: Argument[]): Promise<T>;
}

/** The time by which keys and hash fields expire, in milliseconds since the Unix epoch. */
export interface Clock {
  now(): number;
  freeze(): void;
  /** Runs on from the time that it shows. */
  resume(): void;
  set(time: number | Date): void;
  advance(milliseconds: number): void;
}

export interface Warning {
  /** Such as "hyphen-negates". */
  readonly code: string;
  /** On one line, shortened if it is long. */
  readonly command: string;
  /** What the real server does, and what to write instead. */
  readonly message: string;
}

/** It needs exactly one of `error`, `delay` and `drop`. */
export interface Fault {
  /** A glob over the command's name, in any case: "FT.SEARCH", "JSON.*". */
  readonly command: string;
  /** A glob that one of the command's keys must match, or for FT.* its index. */
  readonly key?: string;
  /** By default 1; it may be Infinity. */
  readonly times?: number;
  /** The reply to give instead of running the command: "LOADING Valkey is loading the dataset in memory". */
  readonly error?: string;
  /** Milliseconds of real time to wait before running the command. */
  readonly delay?: number;
  /** Hangs up without a reply, before or after running the command. */
  readonly drop?: "before" | "after";
}

export interface Hit {
  readonly key: string;
  /** The hash's fields; of a JSON document, its text under "$". */
  readonly fields: Readonly<Record<string, string | Uint8Array>>;
  /** Only with KNN. */
  readonly distance?: number;
  /** Pass it as `after` to go on with the next hit. */
  readonly continuation: string;
}

export interface HitOptions {
  /** The values of the query's `$name`s. */
  readonly params?: Readonly<Record<string, Argument>>;
  readonly after?: string;
}

export interface TokenizerContext {
  /** In "index" mode the text is a field's value; in "query" mode, one word of a query. */
  readonly mode: "index" | "query";
  readonly version: number;
  /** Whether the index lists this lower-case word among its stop words. */
  readonly isStopWord: (word: string) => boolean;
}

export interface Tokenizer {
  readonly name: string;
  /** The versions that it can produce; by default only 1. A version must always give the same tokens. */
  readonly minVersion?: number;
  readonly maxVersion?: number;
  /** A dropped stop word shows as an empty token. */
  tokenize(text: string, context: TokenizerContext): string[];
}

/** Opaque. Any server of the same profile in this process can restore it, any number of times. */
export interface Snapshot {
  readonly [Symbol.toStringTag]: "Snapshot";
}

export interface Node {
  readonly host: string;
  readonly port: number;
  readonly url: string;
}

/** The controls of a server that was started with `shards`. A shard goes by its position in `nodes`. */
export interface Shards {
  slotOf(key: string | Uint8Array): number;
  ownerOf(slot: number): number;
  /** From now on the slot's keys are on that shard, and its owner answers ASK for them. */
  beginMove(slot: number, shard: number): void;
  /** From now on that shard owns the slot, and the others answer MOVED. */
  move(slot: number, shard: number): void;
  /** Hangs up on its clients, and on any that come. */
  stop(shard: number): void;
  /** It comes back with its keys. */
  start(shard: number): void;
}

export interface Emulator extends Commands, AsyncDisposable {
  readonly host: string;
  readonly port: number;
  /** Zero unless TLS is on. */
  readonly tlsPort: number;
  /** What a client needs to connect, the password included. */
  readonly url: string;
  /** Zero and undefined unless `inspectPort` was given. */
  readonly inspectPort: number;
  readonly inspectUrl: string | undefined;
  /** The address of each shard; without `shards`, the one address. */
  readonly nodes: Node[];
  readonly shards: Shards;

  /**
   * Runs `body` against a consistent view that includes its own writes, and commits those at once. If something
   * that it used has changed meanwhile, it runs again. Resolves to the commit's version.
   */
  transaction(body: (transaction: Commands) => unknown): Promise<number>;
  /** The key's next change, named as in keyspace notifications ("hset", "expired"); undefined if we close first. */
  watch(key: string | Uint8Array): Promise<string | undefined>;
  /** Every match of a query, by key or with KNN nearest first. */
  hits(index: string, query: string, options?: HitOptions): AsyncIterable<Hit>;

  readonly clock: Clock;
  readonly faults: {
    /** Faults strike the commands of clients, never those of `call`. */
    add(fault: Fault): void;
    clear(): void;
  };
  readonly backfill: {
    /** From now on FT.CREATE replies before it has indexed the keys that exist, as the real server does. */
    hold(): void;
    /** Indexes those keys, and ends the hold. */
    finish(): Promise<void>;
  };
  readonly tokenizers: {
    register(tokenizer: Tokenizer): void;
    /** Binds the indexes created from now on to this tokenizer, by default at its latest version. */
    use(name: string, version?: number): void;
  };

  /** The latest traps and defects of the real server that commands have met, oldest first. */
  readonly warnings: Warning[];
  clearWarnings(): void;
  /** The latest commands from clients, oldest first, each with its name in upper case. */
  readonly journal: (string | Uint8Array)[][];
  clearJournal(): void;

  /**
   * Loads a file of commands (typed as for redis-cli, or in RESP), an RDB file or an AOF folder. If any of it fails,
   * none has any effect; with `loadErrors: "skip"` the rest has, and `warnings` lists what was left out.
   */
  load(path: string, options?: { readonly loadErrors?: "refuse" | "skip" }): Promise<void>;
  /** Copies all keys and indexes, and the clock's setting. */
  snapshot(): Promise<Snapshot>;
  restore(snapshot: Snapshot): Promise<void>;
  /** Removes keys, indexes, warnings, faults, the journal and a hold on backfill, and resets the clock. */
  reset(): Promise<void>;
  /** Disconnects the clients and releases everything that would keep the process alive. */
  close(): Promise<void>;
}
