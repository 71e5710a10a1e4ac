// An RDB file:  "REDIS0011" or "VALKEY080", records that each begin with an opcode or a type, the end, a checksum.
import type { Bytes } from "../base/bytes.js";
import { CHECKSUM_BYTES } from "./crc64.js";
import { Malformed } from "./errors.js";
import { isKnownVersion, type Lineage, Opcode } from "./format.js";
import type { IndexDefinition } from "./indexes/definition.js";
import { readDictionaries, readRediSearchIndexes } from "./indexes/redisearch.js";
import { readValkeySearchIndexes } from "./indexes/valkey-search.js";
import type { Input } from "./input.js";
import { ModuleInput, readModuleType, type Take } from "./module-data.js";
import type { Modules } from "./module-values.js";
import { type Decoded, readerOf, skipKeyMetadata } from "./read-value.js";
import type { Source } from "./source.js";

const HEADER_BYTES = 9;
const FIRST_VERSION_WITH_CHECKSUM = 5;

export const isRdb = (head: Bytes): boolean => /^(REDIS\d{4}|VALKEY\d{3})/.test(head);

/** Is told of a file's contents as they are read, before its checksum is known to be right. */
export interface Visitor {
  key(db: number, key: Bytes, value: Decoded, expiresAt: number | undefined): void;
  library(code: Bytes): void;
  index(index: IndexDefinition): void;
  unreadableIndexes(names: Bytes): void;
  dictionary(name: Bytes, words: readonly Bytes[]): void;
}

/** Reads up to and including the checksum. Throws `Malformed`, with the source at the place. */
export async function readRdb(source: Source, modules: Modules, visitor: Visitor): Promise<void> {
  const header = await source.take((input) => input.text(HEADER_BYTES));
  const lineage = header.startsWith("VALKEY") ? "valkey" : "redis";
  const version = Number(header.slice(lineage.length));
  if (!isKnownVersion(lineage, version)) throw new Malformed(`the version ${header} is unknown`);

  const records = new Records(lineage, modules, visitor);
  const readNext = (input: Input): number | undefined => records.readNext(input);
  while ((await source.takeUntil(readNext)) === Opcode.moduleData) await readModuleData(source, visitor);

  if (version < FIRST_VERSION_WITH_CHECKSUM) return;
  const { checksum } = source;
  const stored = await source.take((input) => input.raw(CHECKSUM_BYTES).readBigUInt64LE());
  // Zero is written under `rdbchecksum no`.
  if (stored !== checksum && stored !== 0n) throw new Malformed("it fails its checksum");
}

class Records {
  private db = 0;
  /** Of the next key. */
  private expiresAt: number | undefined;

  constructor(
    private readonly lineage: Lineage,
    private readonly modules: Modules,
    private readonly visitor: Visitor,
  ) {}

  /** Gives the opcode if the rest is for the caller to read. */
  readNext(input: Input): number | undefined {
    const first = input.byte();
    switch (first) {
      case Opcode.end:
      case Opcode.moduleData:
        return first;
      case Opcode.select:
        this.db = input.length();
        break;
      case Opcode.deadline:
        this.expiresAt = input.time();
        break;
      case Opcode.deadlineInSeconds:
        this.expiresAt = 1000 * input.int(4);
        break;
      case Opcode.library:
        this.visitor.library(input.string());
        break;
      default:
        if (!this.skipNeedless(input, first)) this.readKey(input, first);
    }
    return undefined;
  }

  private readKey(input: Input, type: number): void {
    const read = readerOf(this.lineage, type);
    this.visitor.key(this.db, input.string(), read(input, this.modules), this.expiresAt);
    this.expiresAt = undefined;
  }

  /** Passes over what only the server that wrote it has a use for, and says whether this was such a record. */
  private skipNeedless(input: Input, opcode: number): boolean {
    const skipLengths = (count: number): void => {
      for (let left = count; left > 0; left--) input.length();
    };
    if (opcode === Opcode.property) for (let left = 2; left > 0; left--) input.blob();
    else if (opcode === Opcode.frequency) input.byte();
    else if (opcode === Opcode.idleTime) skipLengths(1);
    else if (opcode === Opcode.sizes) skipLengths(2);
    else if (opcode === Opcode.slotInfo) skipLengths(3);
    else if (opcode !== Opcode.ownExtra) return false;
    else if (this.lineage === "redis") skipKeyMetadata(input);
    else {
      input.blob();
      skipLengths(2 * input.length());
    }
    return true;
  }
}

/** What a module stores apart from keys. That of other modules means nothing without their keys, which are reported. */
async function readModuleData(source: Source, visitor: Visitor): Promise<void> {
  const take: Take = (read) => source.take((input) => read(new ModuleInput(input)));
  const { name, version } = await source.take(readModuleType);
  // Whether this part was written before or after the keys.
  await take((data) => data.unsigned());
  if (!(await take((data) => data.isAtEnd))) {
    if (name === "Vk-Search") for (const index of await readValkeySearchIndexes(take)) visitor.index(index);
    if (name === "ft_index0") {
      const { read, unread } = await take((data) => readRediSearchIndexes(data, version));
      for (const index of read) visitor.index(index);
      if (unread !== undefined) visitor.unreadableIndexes(unread);
    }
    if (name === "scdtype00")
      for (const [title, words] of await take(readDictionaries)) visitor.dictionary(title, words);
  }
  await take((data) => data.skipRest());
}
