import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Settings } from "../../base/settings.js";

/** FT.CONFIG's names whose words CONFIG separates. */
const RESPELLED = new Map([
  ["GCSCANSIZE", "gc-scan-size"],
  ["MAXAGGREGATERESULTS", "max-aggregate-results"],
  ["MAXDOCTABLESIZE", "max-doctablesize"],
  ["MAXPREFIXEXPANSIONS", "max-prefix-expansions"],
  ["MAXSEARCHRESULTS", "max-search-results"],
  ["MINPREFIX", "min-prefix"],
  ["MINSTEMLEN", "min-stem-len"],
]);

/** CONFIG lacks the first, and has other words than FT.CONFIG for the values of the rest. */
const LEFT_OUT = /^(GC_POLICY|NOGC|_.*)$/;

/** Redis 8 has the settings of FT.CONFIG in CONFIG too: each `search-*` name, with the name that it has there. */
export function configNamesOf({ names }: Settings): [Bytes, string][] {
  const spell = (name: string): string => RESPELLED.get(name) ?? lowerAscii(name).replaceAll("_", "-");
  return names.filter((name) => !LEFT_OUT.test(name)).map((name) => [`search-${spell(name)}`, name]);
}
