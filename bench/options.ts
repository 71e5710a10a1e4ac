import { parseArgs } from "node:util";

export interface Peer {
  readonly name: string;
  readonly port: number;
}

export interface Options {
  /** None means the comparison. */
  readonly scenarios: readonly string[];
  readonly peers: readonly Peer[];
  readonly docs: number;
  readonly seconds: number;
  readonly runs: number;
  readonly json: boolean;
  readonly save: boolean;
  readonly help: boolean;
}

const DEFAULT_DOCUMENTS = 100_000;
/** Fewer would not give a KNN query its ten neighbours to choose. */
const FEWEST_DOCUMENTS = 100;

export const OPTIONS_HELP = `  --docs N          short documents to write (${DEFAULT_DOCUMENTS}); all other sizes follow it
  --seconds N       how long each kind of query runs (2)
  --runs N          report the median of this many runs (1)
  --json            print JSON instead of a table
  --peer NAME=PORT  measure the real engine on this port of 127.0.0.1 beside its profile;
                    may be repeated. It must be empty, because the work runs FLUSHALL.
  --save            write bench/figures.json, from which "npm run bench:chart" draws
  -h, --help        show this text`;

function wholeNumber(flag: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`${flag} takes a whole number of at least ${least}, not "${text}"`);
}

function duration(text: string): number {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new Error(`--seconds takes a number above 0, not "${text}"`);
}

function peer(text: string): Peer {
  const [, name, port] = /^(\w[\w.-]*)=([1-9]\d*)$/.exec(text) ?? [];
  if (name && Number(port) < 2 ** 16) return { name, port: Number(port) };
  throw new Error(`--peer takes NAME=PORT, for a server on 127.0.0.1, not "${text}"`);
}

export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      docs: { type: "string", default: String(DEFAULT_DOCUMENTS) },
      seconds: { type: "string", default: "2" },
      runs: { type: "string", default: "1" },
      peer: { type: "string", multiple: true, default: [] },
      json: { type: "boolean", default: false },
      save: { type: "boolean", default: false },
      help: { type: "boolean", short: "h", default: false },
    },
  });
  if (positionals.length > 0 && (values.save || values.peer.length > 0))
    throw new Error("--peer and --save belong to the comparison, not to a named scenario");
  if (values.save && values.peer.length === 0) throw new Error("--save needs a --peer, since only ratios are kept");
  return {
    scenarios: positionals,
    peers: values.peer.map(peer),
    docs: wholeNumber("--docs", values.docs, FEWEST_DOCUMENTS),
    seconds: duration(values.seconds),
    runs: wholeNumber("--runs", values.runs, 1),
    json: values.json,
    save: values.save,
    help: values.help,
  };
}
