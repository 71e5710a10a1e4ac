// Settings of the real server that have no meaning here. Knowing them lets its config files work unchanged, and
// lets us tell them from misspelt names. CONFIG checks and remembers their values.
import type { Bytes } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";
import {
  booleanSetting,
  choiceSetting,
  integerSetting,
  InvalidSetting,
  memorySetting,
  type Setting,
  textSetting,
} from "../../base/settings.js";
import type { Flavor } from "../../profiles/identity.js";
import { splitArguments } from "../../protocol/inline.js";
import { INERT_TABLE } from "./inert-table.js";

/** Lines of a config file that are not settings, or are so no longer, and are unknown to CONFIG. */
export const INERT_DIRECTIVES =
  /^(loadmodule|list-max-ziplist-(entries|value)|lua-replicate-commands|io-threads-do-reads|events-per-io-thread)$/;

export interface InertSetting {
  readonly name: string;
  readonly marks: readonly string[];
  /** Gives the value as CONFIG GET shows it. Throws `InvalidSetting`. */
  check(text: Bytes): Bytes;
  initialFor(flavor: Flavor): Bytes;
}

const LIMITS: Readonly<Record<string, bigint | undefined>> = {
  "": 2n ** 63n - 1n,
  int: 2n ** 31n - 1n,
  uint: 2n ** 32n - 1n,
};

const wordsOf = (text: Bytes): Bytes[] => text.split(" ").filter(Boolean);

function checkSaving(text: Bytes): Bytes {
  if (!/^( *[1-9]\d* +\d+\b)* *$/.test(text)) throw new InvalidSetting("Invalid save parameters");
  return wordsOf(text).join(" ");
}

function checkPercentiles(text: Bytes): Bytes {
  const percents = wordsOf(text).map(Number);
  if (percents.some(Number.isNaN)) throw new InvalidSetting("Invalid latency-tracking-info-percentiles parameters");
  if (percents.some((percent) => percent < 0 || percent > 100))
    throw new InvalidSetting("latency-tracking-info-percentiles parameters should sit between [0.0,100.0]");
  return percents.join(" ");
}

function checkShare(text: Bytes): Bytes {
  if (!/^\d+(%|[kmg]?b?)$/i.test(text)) throw new InvalidSetting("argument must be a memory or percent value");
  if (!text.endsWith("%")) return String(memorySetting(0).parse(text));
  if (parseInt(text) > 100) throw new InvalidSetting("percentage argument must be less or equal to 100");
  return text;
}

const NAMED_CHECKS: Readonly<Record<string, InertSetting["check"] | undefined>> = {
  saving: checkSaving,
  percentiles: checkPercentiles,
  share: checkShare,
};

function settingFor(values: string): Setting<unknown> {
  const [, bytes, min, max] = /^(bytes:)?(-?\d+)\.\.(.*)$/.exec(values) ?? [];
  if (min !== undefined) return (bytes ? memorySetting : integerSetting)(0, Number(min), LIMITS[max] ?? BigInt(max));
  if (values === "yes|no") return booleanSetting(false);
  return values === "text" ? textSetting("") : choiceSetting("", values.split("|"));
}

function check(values: string, text: Bytes): Bytes {
  if (values.endsWith("+"))
    return wordsOf(text)
      .map((word) => check(values.slice(0, -1), word))
      .join(" ");
  const named = NAMED_CHECKS[values];
  if (named) return named(text);
  const setting = settingFor(values);
  const value = setting.parse(text);
  // A number may be too large to come back from a double as it went in.
  return /^-?\d{16,}$/.test(text) ? text : setting.format(value);
}

/** By name and by alias. */
export const inertSettings = lazy((): ReadonlyMap<string, InertSetting> => {
  const rows = INERT_TABLE.trim().split("\n");
  return new Map(
    rows.flatMap((row) => {
      const [names, values, initials, ...marks] = splitArguments(row) ?? [];
      const [valkey, redis = valkey] = initials.split("/");
      const setting: InertSetting = {
        name: names.split(",")[0],
        marks,
        check: (text) => check(values, text),
        initialFor: (flavor) => (flavor === "redis" ? redis : valkey),
      };
      return names.split(",").map((each) => [each, setting] as const);
    }),
  );
});
