import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import type { Log } from "../base/log.js";
import { formatDouble } from "../base/numbers.js";
import { errorReply, isError, type Reply } from "../protocol/reply.js";
import type { Identity } from "../profiles/identity.js";
import { errorTable, pushReply } from "./conversion.js";
import type { HostFunction, Library, Stack } from "./lua/stack.js";
import type { Run } from "./run.js";
import { sha1Hex } from "./script.js";
import { WORDING } from "./wording.js";

/** By the numbers that scripts use. Our log has nothing below verbose. */
const LOG_METHODS = ["verbose", "verbose", "notice", "warning"] as const;

const LOG_LEVELS: Library = { LOG_DEBUG: 0, LOG_VERBOSE: 1, LOG_NOTICE: 2, LOG_WARNING: 3 };

const REPLICATION_MODES: Library = {
  REPL_NONE: 0,
  REPL_AOF: 1,
  REPL_SLAVE: 2,
  REPL_REPLICA: 2,
  REPL_ALL: 3,
};

export const refuse = (lua: Stack, message: string): never => lua.raise({ err: `ERR ${message}` });

/** Takes the arguments off the stack and hands them to `use`, unless they make no command. */
function withCommand(lua: Stack, { wording }: Run, use: (argv: Bytes[]) => Reply): Reply {
  const { top } = lua;
  if (top === 0) return errorReply(wording.noCommand);
  const argv: Bytes[] = [];
  for (let index = 1; index <= top; index++) {
    // Lua's own conversion keeps only 14 digits. Adding zero drops the sign of -0.
    const argument = lua.type(index) === "number" ? formatDouble(lua.number(index) + 0) : lua.string(index);
    if (argument === undefined) return errorReply(wording.badArgument);
    argv.push(argument);
  }
  lua.top = 0;
  return use(argv);
}

function call(lua: Stack, run: Run, onError: "raise" | "return"): number {
  const reply = withCommand(lua, run, (argv) => run.call(argv));
  if (onError === "raise" && isError(reply)) lua.raise(errorTable(reply.text));
  pushReply(lua, reply, run.client.protocol);
  return 1;
}

function aclCheckCommand(lua: Stack, run: Run): number {
  const verdict = withCommand(lua, run, (argv) => run.isPermitted(argv));
  return isError(verdict) ? lua.raise(errorTable(verdict.text)) : lua.results(verdict === true);
}

function writeLog(lua: Stack, log: Log, api: string): number {
  if (lua.top < 2) refuse(lua, `${api}.log() requires two arguments or more.`);
  if (!lua.isNumeric(1)) refuse(lua, "First argument must be a number (log level).");
  const method = LOG_METHODS[lua.checkInteger(1)] ?? refuse(lua, "Invalid log level.");
  const words = Array.from({ length: lua.top - 1 }, (_, index) => lua.string(index + 2));
  log[method]("Script logged", { text: decodeUtf8(words.filter((word) => word !== undefined).join(" ")) });
  return 0;
}

function setResp(lua: Stack, { client, wording }: Run): number {
  if (lua.top !== 1) refuse(lua, `${wording.api}.setresp() requires one argument.`);
  const version = Math.trunc(lua.number(1));
  client.protocol = version === 2 || version === 3 ? version : refuse(lua, "RESP version must be 2 or 3.");
  return 0;
}

/** Checks its argument and changes nothing: there are no replicas, and every write is logged. */
function setRepl(lua: Stack, { wording }: Run): number {
  if (lua.top !== 1) refuse(lua, `${wording.api}.set_repl() requires one argument.`);
  if (lua.number(1) & ~3) refuse(lua, "Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.");
  return 0;
}

const replyMaker =
  (make: (text: Bytes) => Library): HostFunction =>
  (lua) => {
    const valid = lua.top === 1 && lua.type(1) === "string";
    return lua.results(valid ? make(lua.checkString(1)) : { err: "ERR wrong number or type of arguments" });
  };

const versionFields = (name: string, version: string): Library => ({
  [name]: version,
  [`${name}_NUM`]: version.split(".").reduce((number, part) => number * 256 + Number(part), 0),
});

/** The part of the table of server functions that a library has while it loads, too. */
export const commonApi = ({ server, version, redisVersion }: Identity, currentLog: () => Log): Library => ({
  ...LOG_LEVELS,
  ...versionFields("REDIS_VERSION", redisVersion),
  ...(server === "valkey" && { SERVER_NAME: server, ...versionFields("VALKEY_VERSION", version) }),
  log: (lua) => writeLog(lua, currentLog(), WORDING[server].api),
});

/** The table that scripts and functions know as `redis` and as `server`. */
export const serverApi = (identity: Identity, currentRun: () => Run): Library => ({
  ...commonApi(identity, () => currentRun().log),
  ...REPLICATION_MODES,
  call: (lua) => call(lua, currentRun(), "raise"),
  pcall: (lua) => call(lua, currentRun(), "return"),
  acl_check_cmd: (lua) => aclCheckCommand(lua, currentRun()),
  setresp: (lua) => setResp(lua, currentRun()),
  set_repl: (lua) => setRepl(lua, currentRun()),
  sha1hex: (lua) =>
    lua.top === 1 ? lua.results(sha1Hex(lua.string(1) ?? "")) : refuse(lua, "wrong number of arguments"),
  error_reply: replyMaker((text) => errorTable(text.replace(/^-/, ""))),
  status_reply: replyMaker((ok) => ({ ok })),
});
