import type { Flavor } from "../profiles/identity.js";

/** The errors that Valkey has reworded. */
export interface Wording {
  /** What errors call the table of server functions. */
  readonly api: string;
  readonly noScript: string;
  readonly noCommand: string;
  readonly badArgument: string;
  readonly unknownCommand: string;
  readonly wrongArity: string;
  readonly notAllowed: string;
  unknownEngine(engine: string): string;
  /** What stands between an uncaught error and its file and line. */
  place(script: string): string;
}

export const WORDING: Readonly<Record<Flavor, Wording>> = {
  valkey: {
    api: "server",
    noScript: "NOSCRIPT No matching script.",
    noCommand: "ERR Please specify at least one argument for this call",
    badArgument: "ERR Command arguments must be strings or integers",
    unknownCommand: "ERR Unknown command called from script",
    wrongArity: "ERR Wrong number of args calling command from script",
    notAllowed: "ERR This Valkey command is not allowed from script",
    unknownEngine: (engine) => `Could not find scripting engine '${engine}'`,
    place: () => "script: on",
  },
  redis: {
    api: "redis",
    noScript: "NOSCRIPT No matching script. Please use EVAL.",
    noCommand: "ERR Please specify at least one argument for this redis lib call",
    badArgument: "ERR Lua redis lib command arguments must be strings or integers",
    unknownCommand: "ERR Unknown Redis command called from script",
    wrongArity: "ERR Wrong number of args calling Redis command from script",
    notAllowed: "ERR This Redis command is not allowed from script",
    unknownEngine: (engine) => `Unexpected engine in script shebang: #!${engine}`,
    place: (script) => `script: ${script}, on`,
  },
};
