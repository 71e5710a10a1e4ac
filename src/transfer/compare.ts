import type { ProfileName } from "../profiles/identity.js";
import { compareIndexInfo } from "./compare-index-info.js";
import { compareAggregate, compareSearch } from "./compare-results.js";
import { errorIn, isArray, itemsOf, type Noted } from "./notation.js";
import { spell, spellBag, spellByPath, spellNestedBags, spellPairs } from "./order.js";
import type { Verdict } from "./verdict.js";

/** Tested on a command's name and its first argument. */
const commands = (list: string): RegExp => new RegExp(`^(${list.trim().split(/,\s*/).join("|")})( |$)`, "i");

/** These tell of the server itself, of time or of chance. */
const VARIES = commands(`
  ACL (?!SETUSER|GETUSER|DELUSER|DRYRUN)\\S+, SLOWLOG, COMMANDLOG, LATENCY, CLIENT (ID|INFO|LIST), CLUSTER (?!KEYSLOT)\\S+, COMMAND, CONFIG GET, HELLO, INFO, LASTSAVE, LOLWUT,
  MEMORY, MODULE, OBJECT (FREQ|IDLETIME|REFCOUNT), ROLE, TIME, (FUNCTION )?DUMP, FT\\.INFO, FT\\.CURSOR, FT\\.PROFILE, 
  JSON\\.DEBUG (MEMORY|MAX-\\S+|HELP),
  RANDOMKEY, SPOP, SRANDMEMBER, HRANDFIELD, ZRANDMEMBER`);
const GIVES_TIMES = commands("H?P?TTL, H?P?EXPIRETIME");
const GIVES_STREAM_TIMES = commands("XPENDING, XINFO (STREAM|CONSUMERS)");
const GIVES_BAG = commands(
  "KEYS, HKEYS, HVALS, SMEMBERS, SINTER, SUNION, SDIFF, PUBSUB (SHARD)?CHANNELS, FT\\._LIST, FT\\.TAGVALS, FT\\.DICTDUMP",
);
const GIVES_PAIRS = commands("HGETALL, FT\\.SYNDUMP");
const SCANS = commands("[HSZ]?SCAN");

/** Of several, Valkey Search names any one. */
const UNUSED_PARAMETER = /^Parameter `.*` not used\.$/s;

const verdictOf = (equal: boolean): Verdict => (equal ? "agrees" : "differs");

/** Elements whose texts to sort by are equal, or missing, come in no defined order. */
const sortsWithTies = (words: readonly string[]): boolean =>
  /^SORT(_RO)?$/i.test(words[0]) && [/^BY$/i, /^ALPHA$/i].every((option) => words.some((word) => option.test(word)));

/** Keeps only whether there is an expiry: the negative codes say that there is none, or no key. */
const withoutTimes = (reply: Noted): Noted =>
  isArray(reply) ? reply.map(withoutTimes) : typeof reply === "number" ? Math.min(reply, 0) : reply;

/** Of the times of consumers, keeps only whether there is one. A pending entry's comes second to last in its row. */
function withoutStreamTimes(reply: Noted): Noted {
  const items = itemsOf(reply);
  if (!items) return reply;
  const isDelivery = typeof items[0] === "string" && /^\d+-\d+$/.test(items[0]) && items.length > 2;
  const isTime = (name: Noted): boolean => typeof name === "string" && /^(idle|inactive|\w+-time)$/.test(name);
  return items.map((item, at) =>
    (isDelivery ? at === items.length - 2 : isTime(items[at - 1])) ? withoutTimes(item) : withoutStreamTimes(item),
  );
}

/**
 * Judges the reply of a real server by ours. Even a reply that varies must be an error on both or on neither.
 * `schemas` has the words of FT.CREATE by the name of the index.
 */
export function compare(
  words: readonly string[],
  ours: Noted,
  theirs: Noted,
  compat: ProfileName,
  schemas?: ReadonlyMap<string, readonly string[]>,
): Verdict {
  const head = words.slice(0, 2).join(" ");
  const [ourError, theirError] = [errorIn(ours), errorIn(theirs)];
  if (ourError !== theirError && [ourError, theirError].every((error) => UNUSED_PARAMETER.test(error ?? "")))
    return "replies that vary by nature";
  // Of several functions that clash, the real server names whichever its hash table gives first.
  if (
    ourError !== theirError &&
    [ourError, theirError].every((text) => /^ERR Function \w+ already exists$/.test(text ?? ""))
  )
    return "replies that vary by nature";
  if (ourError !== undefined || theirError !== undefined) return verdictOf(ourError === theirError);
  if (/^FT\.INFO /i.test(head) && compat !== "redis") return compareIndexInfo(ours, theirs);
  if (VARIES.test(head) || /^[PS]?UNSUBSCRIBE$/i.test(head)) return "replies that vary by nature";
  if (spell(ours) === spell(theirs)) return "agrees";
  const timeless = GIVES_TIMES.test(head) ? withoutTimes : GIVES_STREAM_TIMES.test(head) && withoutStreamTimes;
  if (timeless) return spell(timeless(ours)) === spell(timeless(theirs)) ? "replies that vary by nature" : "differs";
  const create = schemas?.get(words[1]);
  if (/^FT\.(SEARCH|AGGREGATE) /i.test(head) && itemsOf(ours) && itemsOf(theirs)) {
    if (/^FT\.SEARCH /i.test(head)) return compareSearch(words, [ours, theirs], create, compat === "redis");
    const hasCursor = words.some((word) => /^WITHCURSOR$/i.test(word));
    return hasCursor ? "replies that vary by nature" : compareAggregate(words, [ours, theirs], create);
  }
  if (compat === "redis" && /^JSON\.GET /i.test(head))
    return verdictOf(spellByPath(words, ours) === spellByPath(words, theirs));
  if (!isArray(ours) || !isArray(theirs)) return "differs";
  if (sortsWithTies(words) && ours.length === theirs.length) return "replies that vary by nature";
  if (/^(FUNCTION LIST$|FT\.SPELLCHECK )/i.test(head))
    return verdictOf(spellNestedBags(ours) === spellNestedBags(theirs));
  if (GIVES_BAG.test(head)) return verdictOf(spellBag(ours) === spellBag(theirs));
  if (GIVES_PAIRS.test(head)) return verdictOf(spellPairs(ours) === spellPairs(theirs));
  return SCANS.test(head) ? compareScan(words, ours, theirs) : "differs";
}

/** Each server has its own cursors and pages, so only a scan that both finish in one step can be compared. */
function compareScan(words: readonly string[], ours: readonly Noted[], theirs: readonly Noted[]): Verdict {
  const cursor = words[/^SCAN$/i.test(words[0]) ? 1 : 2];
  if (cursor !== "0" || ours[0] !== "0" || theirs[0] !== "0") return "replies that vary by nature";
  const hasValues = /^[HZ]/i.test(words[0]) && !words.slice(3).some((word) => /^NO(VALUES|SCORES)$/i.test(word));
  const spellPage = hasValues ? spellPairs : spellBag;
  return verdictOf(spellPage(ours[1]) === spellPage(theirs[1]));
}
