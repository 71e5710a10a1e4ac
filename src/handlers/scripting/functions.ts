import { type Bytes, upperAscii, upToNul } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import type { FunctionLibrary } from "../../keyspace/libraries.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import { mapOf, OK, type Reply, set, status } from "../../protocol/reply.js";
import { Malformed } from "../../rdb/errors.js";
import { LATEST_VERSION, Opcode } from "../../rdb/format.js";
import type { Input } from "../../rdb/input.js";
import { Output } from "../../rdb/output.js";
import { seal, unseal } from "../../rdb/seal.js";
import type { Functions } from "../../scripting/functions.js";
import { Run, type RunParts } from "../../scripting/run.js";
import { atMost } from "../subcommands.js";
import { kill, takeKeys } from "./scripts.js";
import type { NodeLocal } from "../../execution/cluster/node-local.js";

interface Parts {
  readonly functions: Functions;
  readonly forRuns: RunParts;
  readonly nodes: NodeLocal;
}

const LOAD_LIMIT_MS = 500;

/** A library from the log or a fixture must not be lost because the machine is busy. */
const loadLimitMs = ({ user }: Session, { settings }: RunParts): number =>
  user ? LOAD_LIMIT_MS : settings["busy-reply-threshold"];

const unknownWord = (text: string, word: Bytes): CommandError =>
  new CommandError("unknown option", { word }, `ERR ${text} ${upToNul(word)}`);

const librariesOnNode = ({ keyspace, shard }: Session, nodes: NodeLocal): FunctionLibrary[] =>
  keyspace.libraries.all.filter((library) => nodes.isOn(shard, library));

/** Runs a change, and notes that the libraries which it has brought are on the caller's node. */
function puttingOnNode<T>({ keyspace: { libraries }, shard }: Session, nodes: NodeLocal, change: () => T): T {
  const before = libraries.all;
  const result = change();
  for (const library of libraries.all)
    if (!before.includes(library))
      nodes.putOn(
        shard,
        library,
        before.find(({ name }) => name === library.name),
      );
  return result;
}

/** A library goes, and that is logged, once no node has it. */
function takeFromNode(session: Session, nodes: NodeLocal, taken: readonly FunctionLibrary[]): void {
  const { libraries } = session.keyspace;
  const gone = taken.filter((library) => nodes.takeFrom(session.shard, library));
  libraries.all = libraries.all.filter((library) => !gone.includes(library));
  session.logAs(...gone.map(({ name }) => ["FUNCTION", "DELETE", name]));
}

const call =
  (isCalledToRead: boolean): HandlersOf<Parts, Session>[string] =>
  (session, args, { functions, forRuns, nodes }) => {
    const found = session.keyspace.libraries.find(args.next());
    if (!found || !nodes.isOn(session.shard, found[0])) throw refusal("Function not found");
    const [library, { name, flags }] = found;
    const keys = takeKeys(
      args,
      args.integer(() => refusal("Bad number of keys provided")),
    );
    return functions.call(library, name, keys, args.rest(), new Run(session, { flags, isCalledToRead, keys }, forRuns));
  };

function load(session: Session, args: ArgReader, { functions, forRuns, nodes }: Parts): Reply {
  const replaces = args.remaining > 1;
  while (args.remaining > 1) if (!args.accept("REPLACE")) throw unknownWord("Unknown option given:", args.next());
  const source = args.next();
  const rivals = replaces ? [] : librariesOnNode(session, nodes);
  if (session.shard) session.logAs(["FUNCTION", "LOAD", "REPLACE", source]);
  return puttingOnNode(session, nodes, () => functions.load(source, rivals, loadLimitMs(session, forRuns)));
}

function remove(session: Session, args: ArgReader, { nodes }: Parts): Reply {
  const name = args.next();
  const named = librariesOnNode(session, nodes).filter((library) => library.name === name);
  if (named.length === 0) throw refusal("Library not found");
  takeFromNode(session, nodes, named);
  return OK;
}

function flush(session: Session, args: ArgReader, { functions, nodes }: Parts): Reply {
  if (!atMost(1, args).done && !args.accept("SYNC") && !args.accept("ASYNC"))
    throw refusal("FUNCTION FLUSH only supports SYNC|ASYNC option");
  if (session.shard) takeFromNode(session, nodes, session.keyspace.libraries.all);
  else functions.flush();
  return OK;
}

function list(session: Session, args: ArgReader, { nodes }: Parts): Reply {
  const { shuffle = (items) => items } = session;
  let withCode = false;
  let pattern: Bytes | undefined;
  while (!args.done) {
    if (!withCode && args.accept("WITHCODE")) withCode = true;
    else if (pattern !== undefined || !args.accept("LIBRARYNAME")) throw unknownWord("Unknown argument", args.next());
    else if (args.done) throw refusal("library name argument was not given");
    else pattern = checkGlob(args.next());
  }
  const describe = ({ name, source, functions }: FunctionLibrary): Reply =>
    mapOf({
      library_name: name,
      engine: "LUA",
      functions: shuffle([...functions]).map((each) =>
        mapOf({ name: each.name, description: each.description ?? null, flags: set([...each.flags].map(status)) }),
      ),
      ...(withCode && { library_code: source }),
    });
  return shuffle(librariesOnNode(session, nodes).filter(({ name }) => matchesGlob(pattern ?? "*", name, true))).map(
    describe,
  );
}

function stats(session: Session, _: ArgReader, { nodes }: Parts): Reply {
  const libraries = librariesOnNode(session, nodes);
  const counts = {
    libraries_count: libraries.length,
    functions_count: libraries.flatMap(({ functions }) => functions).length,
  };
  return mapOf({ running_script: null, engines: mapOf({ LUA: mapOf(counts) }) });
}

function dump(session: Session, _: ArgReader, { nodes }: Parts): Reply {
  const body = new Output();
  for (const { source } of librariesOnNode(session, nodes)) body.byte(Opcode.library).string(source);
  return seal(body, LATEST_VERSION[session.flavor]);
}

/** The opcode of Redis 7.0's release candidates. */
const EARLY_LIBRARY = Opcode.library + 1;

function readSources(body: Input): Bytes[] {
  const sources: Bytes[] = [];
  try {
    while (!body.done) {
      const opcode = body.byte();
      if (opcode === EARLY_LIBRARY) throw refusal("Pre-GA function format not supported");
      if (opcode !== Opcode.library) throw refusal("given type is not a function");
      sources.push(body.string());
    }
  } catch (error) {
    throw error instanceof Malformed ? refusal("Failed loading library payload") : error;
  }
  return sources;
}

function restore(session: Session, args: ArgReader, { functions, forRuns, nodes }: Parts): Reply {
  const [payload, word = "APPEND"] = atMost(2, args).rest();
  const policy = (["APPEND", "REPLACE", "FLUSH"] as const).find((known) => known === upperAscii(word));
  if (!policy) throw refusal("Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.");
  const body = unseal(payload, session.flavor);
  if (!body) throw refusal("DUMP payload version or checksum are wrong");
  // What only other nodes have is no obstacle.
  const effective = session.shard && librariesOnNode(session, nodes).length === 0 ? "REPLACE" : policy;
  session.logAs(["FUNCTION", "RESTORE", payload, effective]);
  puttingOnNode(session, nodes, () => functions.restore(readSources(body), effective, loadLimitMs(session, forRuns)));
  return OK;
}

export const functionHandlers: HandlersOf<Parts, Session> = {
  FCALL: call(false),
  FCALL_RO: call(true),
  "FUNCTION DELETE": remove,
  "FUNCTION DUMP": dump,
  "FUNCTION FLUSH": flush,
  "FUNCTION KILL": kill,
  "FUNCTION LIST": list,
  "FUNCTION LOAD": load,
  "FUNCTION RESTORE": restore,
  "FUNCTION STATS": stats,
};
