import type { Bytes } from "../base/bytes.js";
import type { Session } from "../execution/session.js";
import { nameOf } from "./values.js";

/** Under RESP3 these expect Redis's maps, where Valkey Search keeps its arrays. */
const MISREADERS = [
  {
    library: "node-redis",
    since: 6,
    commands: ["FT.AGGREGATE", "FT.INFO"],
    outcome: "its helper finds no rows or properties in",
    remedy: "RESP: 2",
  },
  {
    library: "redis-py",
    since: 8,
    commands: ["FT.SEARCH", "FT.AGGREGATE", "FT.INFO"],
    outcome: "its helper raises an exception at",
    remedy: "protocol=2",
  },
];

/** The sentence of the warning, if this client will misread the reply to this command. */
export function misreading(
  { protocol, libName, libVersion, flavor }: Session,
  argv: readonly Bytes[],
): Bytes | undefined {
  if (protocol === 2 || flavor === "redis") return undefined;
  // A framework adds its own name in brackets: "redis-py(redisvl_v0.4)".
  const client = MISREADERS.find(({ library, since }) => libName.startsWith(library) && parseInt(libVersion) >= since);
  if (!client?.commands.includes(nameOf(argv))) return undefined;
  return (
    `${client.library} expects a map from ${nameOf(argv)} under RESP3, and ${client.outcome} the array that ` +
    `Valkey Search sends; connect with ${client.remedy}.`
  );
}
