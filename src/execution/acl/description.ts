// From rights back to rules, for ACL LIST, ACL GETUSER and the files that hold users.
import { type Bytes, compareBytes } from "../../base/bytes.js";
import type { Flavor } from "../../profiles/identity.js";
import { READ, type Selector, WRITE } from "./selector.js";
import type { Rights, User } from "./user.js";

const KEY_SIGNS = { [READ]: "%R~", [WRITE]: "%W~", [READ | WRITE]: "~" };

export const flagsOf = ({ enabled, passwords, sanitizes }: Rights): string[] => [
  enabled ? "on" : "off",
  ...(passwords === "any" ? ["nopass"] : []),
  sanitizes ? "sanitize-payload" : "skip-sanitize-payload",
];

export const hashesOf = ({ passwords }: Rights): Bytes[] => (passwords === "any" ? [] : [...passwords]);

/** Each is empty where the selector permits nothing. */
export function partsOf({ allCommands, commands, keys, channels, databases }: Selector, flavor: Flavor): Parts {
  const rules = commands.map(({ allows, subject }) => (allows ? "+" : "-") + subject);
  const numbers = databases === "all" ? "alldbs" : databases.size > 0 ? `db=${[...databases].join(",")}` : "";
  return {
    commands: [allCommands ? "+@all" : "-@all", ...rules].join(" "),
    keys: keys === "all" ? "~*" : Array.from(keys, ([pattern, permitted]) => KEY_SIGNS[permitted] + pattern).join(" "),
    channels: channels === "all" ? "&*" : Array.from(channels, (pattern) => `&${pattern}`).join(" "),
    ...(flavor === "valkey" && { databases: numbers }),
  };
}

type Parts = Readonly<Record<"commands" | "keys" | "channels", Bytes> & { databases?: Bytes }>;

function describeSelector(selector: Selector, flavor: Flavor): Bytes {
  const { commands, keys, channels, databases } = partsOf(selector, flavor);
  const resetsChannels = selector.channels !== "all" && "resetchannels";
  return [keys, resetsChannels, channels, databases === "" ? "resetdbs" : databases, commands]
    .filter(Boolean)
    .join(" ");
}

function describeUser({ name, rights }: User, flavor: Flavor): Bytes {
  const [own, ...others] = rights.selectors.map((selector) => describeSelector(selector, flavor));
  const hashes = hashesOf(rights).map((hash) => `#${hash}`);
  return ["user", name, ...flagsOf(rights), ...hashes, own, ...others.map((rules) => `(${rules})`)].join(" ");
}

/** A line for each user, in the order of their names. */
export const describeUsers = (users: ReadonlyMap<Bytes, User>, flavor: Flavor): Bytes[] =>
  [...users].sort(([a], [b]) => compareBytes(a, b)).map(([, user]) => describeUser(user, flavor));
