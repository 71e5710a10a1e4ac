import { upperAscii } from "../../../base/bytes.js";
import { InvalidSetting } from "../../../base/settings.js";
import type { ArgReader } from "../../../protocol/args.js";
import { map, OK, type Reply, status } from "../../../protocol/reply.js";
import { invalid, MISSING, OUT_OF_BOUNDS, WRONG_TYPE } from "../../../profiles/redis/arguments.js";
import { stateOf } from "../../../profiles/redis/state.js";
import type { SearchContext } from "../context.js";

/** The older name of a setting is shown and set along with the newer. */
const OLDER_NAME = "MAXEXPANSIONS";
const settingOf = (name: string): string => (name === OLDER_NAME ? "MAXPREFIXEXPANSIONS" : name);

export function ftConfigGet({ search, protocol }: SearchContext, args: ArgReader): Reply {
  const { config } = stateOf(search);
  const wanted = upperAscii(args.next());
  const pairs = [...config.names, OLDER_NAME]
    .filter((name) => wanted === "*" || name === wanted)
    .map((name) => [status(name), config.get(settingOf(name))]);
  return protocol === 2 ? pairs : map(pairs.flat());
}

export function ftConfigSet({ search }: SearchContext, args: ArgReader): Reply {
  const { config } = stateOf(search);
  const name = settingOf(args.keyword());
  const setting = config.definition(name);
  if (!setting) throw invalid("Invalid option");
  if (setting.immutable) throw invalid("Not modifiable at runtime");
  if (args.done) throw invalid(MISSING);
  const value = args.next();
  try {
    config.set(name, value);
  } catch (error) {
    if (!(error instanceof InvalidSetting)) throw error;
    throw invalid(/^-?\d+$/.test(value) ? OUT_OF_BOUNDS : WRONG_TYPE);
  }
  return args.done ? OK : status("EXCESSARGS");
}
