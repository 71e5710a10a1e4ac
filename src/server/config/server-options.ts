// Published with the package's types, so it imports nothing.

export type Value = string | number | boolean;

/** The executable's flags in camelCase. Sizes are bytes, or text such as "100mb". */
export interface ServerOptions {
  /** By default a free one. */
  readonly port?: number;
  /** Addresses to listen on, separated by spaces. By default 127.0.0.1. */
  readonly bind?: string;
  /** Whose answers to give. By default "valkey". */
  readonly compat?: "valkey" | "valkey-1.2" | "valkey-1.1" | "valkey-1.0" | "redis";
  /** Where the real server contradicts its documentation: "documented" (the default) or a "copy" of its answer. */
  readonly defects?: "documented" | "copy";
  readonly requirepass?: string;
  /** Users and their ACL rules: `{ app: "on >secret ~app:* +@all" }`. */
  readonly users?: Readonly<Record<string, string>>;
  readonly aclfile?: string;
  readonly protectedMode?: boolean;
  readonly unixsocket?: string;
  /** A folder in which to keep the data. By default it is in memory only. */
  readonly dir?: string;
  /** Fixtures to load in order, before the first client connects: files of commands, RDB files, AOF folders. */
  readonly load?: string | readonly string[];
  /** With "skip", what fails in a fixture is left out and listed in `warnings`. By default the fixture is refused. */
  readonly loadErrors?: "refuse" | "skip";
  /** A file in which to write down all commands and replies, for `verify` to replay on a real server. */
  readonly record?: string;
  /** A seed with which to permute whatever the real server leaves unordered. */
  readonly shuffle?: number;
  /** Turns warnings into errors. */
  readonly strict?: boolean;
  /** Serves the inspector, a web page, on this port of 127.0.0.1. Zero takes a free one: see `inspectUrl`. */
  readonly inspectPort?: number;
  /** Presents a cluster of one node that owns all slots. */
  readonly clusterEnabled?: boolean;
  /** Presents a cluster of this many primaries: on `port` and the ports after it, or all on free ones. */
  readonly shards?: number;
  readonly notifyKeyspaceEvents?: string;
  readonly maxclients?: number;
  readonly maxmemory?: number | string;
  /** Zero takes a free port. */
  readonly tlsPort?: number;
  readonly tlsCertFile?: string;
  readonly tlsKeyFile?: string;
  readonly tlsCaCertFile?: string;
  readonly tlsAuthClients?: boolean | "yes" | "no" | "optional";
  readonly loglevel?: "debug" | "verbose" | "notice" | "warning" | "nothing";
  readonly logfile?: string;
  /** Receives the log's lines. Without it, `logfile` or `loglevel`, the server is silent. */
  readonly log?: (line: string) => void;
  /** The `search.*` settings without their prefix: `{ maxTermExpansions: 500 }`. */
  readonly search?: Readonly<Record<string, Value>>;
  /** Any other setting, by its name in a config file. */
  readonly config?: Readonly<Record<string, Value>>;
  /** A valkey.conf to read first. */
  readonly configFile?: string;
}
