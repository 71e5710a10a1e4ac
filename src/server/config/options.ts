import { encodeUtf8 } from "../../base/bytes.js";
import { readConfig } from "./config-file.js";
import type { Directive } from "./configuration.js";
import type { ServerOptions, Value } from "./server-options.js";

const directivesOf = (prefix: string, options: Readonly<Record<string, Value | undefined>>): Directive[] =>
  Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ({
      name: prefix + name.replace(/([a-z])([A-Z])/g, "$1-$2").toLowerCase(),
      value: typeof value === "boolean" ? (value ? "yes" : "no") : encodeUtf8(String(value)),
    }));

export async function readOptions(options: ServerOptions): Promise<Directive[]> {
  const { configFile, config = {}, search = {}, users = {}, log: _log, load = [], ...named } = options;
  const fromFile = configFile === undefined ? [] : await readConfig(configFile, []);
  const fixtures = [load].flat().flatMap((path) => directivesOf("", { load: path }));
  const all = fromFile.concat(
    directivesOf("", config),
    directivesOf("", named),
    fixtures,
    Object.entries(users).flatMap(([name, rules]) => directivesOf("", { user: `${name} ${rules}` })),
    directivesOf("search.", search),
  );
  // Here zero always asks for a free port, which is the default; as a setting it can switch TCP off.
  return options.port === 0 ? all.filter(({ name }) => name !== "port") : all;
}
