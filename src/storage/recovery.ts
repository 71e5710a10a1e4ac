import { type Context, StructuredError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import type { Folder } from "./folder.js";
import type { Header, RecordReader } from "./format.js";
import { decodePayload, type Payload, RULES_VERSION } from "./payload.js";
import { decodeUtf8 } from "../base/bytes.js";
import { firstReleaseRules } from "./first-release/index.js";
import { repeatJsonWrite } from "./first-release/json-writes.js";
import { OK } from "../protocol/reply.js";
import { type Repetition, type Rules, TODAY } from "./replay.js";

const FIRST_GENERATION = 1;

/** What was found in a folder. */
export interface Recovered {
  /** Of the snapshot and the first log that counts. */
  readonly firstGeneration: number;
  readonly lastGeneration: number;
  /** Where the whole records of the last log end. A new folder has no log. */
  readonly logEnd: number | undefined;
  readonly snapshotBytes: number;
  readonly logBytes: number;
}

export interface Recipient {
  readonly profile: string;
  readonly log: Log;
  apply(payload: Payload, rules: Rules): void;
  /** A write of the first release could not be repeated, and has been passed over with a warning. */
  onLoss?(): void;
}

/** The profile that wrote a folder, unless it is new. */
export async function storedProfile(folder: Folder): Promise<string | undefined> {
  const { hasSnapshot, logs } = await folder.list();
  if (!hasSnapshot && logs.length === 0) return undefined;
  const file = hasSnapshot ? folder.snapshot : folder.log(logs[0]);
  return (await folder.read(file, (reader) => reader.readHeader())).profile;
}

/** Hands over the snapshot and then the logs that follow it. It only reads. */
export async function recover(folder: Folder, recipient: Recipient): Promise<Recovered> {
  const { hasSnapshot, logs } = await folder.list();
  const snapshot = hasSnapshot
    ? await folder.read(folder.snapshot, (file) => readSnapshot(file, recipient))
    : undefined;
  const firstGeneration = snapshot?.generation ?? FIRST_GENERATION;
  const lastGeneration = Math.max(firstGeneration, logs.at(-1) ?? 0);
  const found = { firstGeneration, lastGeneration, snapshotBytes: snapshot?.bytes ?? 0 };
  if (!snapshot && logs.length === 0) return { ...found, logEnd: undefined, logBytes: 0 };

  let logEnd = 0;
  let logBytes = 0;
  for (let generation = firstGeneration; generation <= lastGeneration; generation++) {
    if (!logs.includes(generation)) {
      const file = generation === FIRST_GENERATION ? folder.snapshot : folder.log(generation);
      throw new StructuredError("a data file is missing", { file });
    }
    const place = { generation, isLast: generation === lastGeneration };
    logEnd = await folder.read(folder.log(generation), (file) => readLog(file, recipient, place));
    logBytes += logEnd;
  }
  return { ...found, logEnd, logBytes };
}

async function readSnapshot(
  reader: RecordReader,
  recipient: Recipient,
): Promise<{ generation: number; bytes: number }> {
  const { generation } = await readHeader(reader, "snapshot", recipient);
  const last = await applyRecords(reader, "snapshot", recipient);
  if (last?.length !== 0 || reader.offset < reader.size) throw reader.damage("the snapshot lacks its end mark");
  return { generation, bytes: reader.size };
}

async function readLog(
  reader: RecordReader,
  recipient: Recipient,
  { generation, isLast }: { generation: number; isLast: boolean },
): Promise<number> {
  const header = await readHeader(reader, "log", recipient);
  if (header.generation !== generation) throw reader.damage(`it is the log of generation ${header.generation}`);
  await applyRecords(reader, "log", recipient);
  const { file, offset, size } = reader;
  if (offset === size) return size;
  if (!isLast) throw reader.damage("a record is cut off although another log follows");
  recipient.log.warning("Dropped a torn last record", { file, offset, bytes: size - offset });
  return offset;
}

async function readHeader(reader: RecordReader, kind: Header["kind"], { profile }: Recipient): Promise<Header> {
  const header = await reader.readHeader();
  if (header.kind !== kind) throw reader.damage(`it is not a ${kind}`);
  if (header.profile === profile) return header;
  const context = { file: reader.file, stored: header.profile, compat: profile };
  throw new StructuredError("the data was written under a different profile", context);
}

/** RedisJSON misses the last digit of some numbers, so each snapshot would move them further. */
const SNAPSHOT: Rules = (repetition) => {
  const { db, flavor, argv } = repetition;
  return flavor === "redis" && argv[0] === "JSON.SET" && repeatJsonWrite(db, flavor, argv) ? OK : TODAY(repetition);
};

function rulesFor(rulesVersion: number, kind: Header["kind"], recipient: Recipient, place: Context): Rules {
  if (rulesVersion > RULES_VERSION)
    throw new StructuredError("the data was written by a later release", { rulesVersion, known: RULES_VERSION });
  if (rulesVersion === RULES_VERSION) return kind === "snapshot" ? SNAPSHOT : TODAY;
  return firstReleaseRules(({ db, argv: [command, key = ""] }: Repetition, refusal) => {
    const write = { db: db.index, key: decodeUtf8(key), command, cause: decodeUtf8(refusal) };
    recipient.log.warning("Passed over a write of an earlier release, so its key may differ", { ...write, ...place });
    recipient.onLoss?.();
  });
}

/** Returns the last payload. */
async function applyRecords(
  reader: RecordReader,
  kind: Header["kind"],
  recipient: Recipient,
): Promise<Buffer | undefined> {
  for (let last: Buffer | undefined; ;) {
    const place: Context = { file: reader.file, offset: reader.offset };
    const payload = await reader.next();
    if (!payload) return last;
    try {
      const record = decodePayload((last = payload));
      recipient.apply(record, rulesFor(record.rulesVersion, kind, recipient, place));
    } catch (error) {
      throw error instanceof StructuredError
        ? new StructuredError(error.message, { ...error.context, ...place })
        : error;
    }
  }
}
