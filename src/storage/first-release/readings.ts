// Slips that the first release took, and that are now refused as the real servers refuse them.
import type { Bytes } from "../../base/bytes.js";
import type { Flavor } from "../../profiles/identity.js";

export interface Reading {
  readonly argv: readonly Bytes[];
  readonly flavor: Flavor;
}

const NUMBER_FOLLOWS =
  /^(PREFIX|STOPWORDS|MINSTEMSIZE|SCORE|WEIGHT|FLAT|HNSW|DIM|M|EF_\w+|INITIAL_CAP|BLOCK_SIZE|EPSILON)$/i;

/** Numbers were read as JavaScript reads them. Tunings that change no answer could be out of range. */
function plainNumber(text: Bytes, option: Bytes): Bytes {
  const number = Number(text);
  const isTuning = /^(BLOCK_SIZE|INITIAL_CAP|WEIGHT)$/i.test(option);
  if (isTuning && (/^[+-]?inf/i.test(text) || (number === 0 && !/^WEIGHT$/i.test(option)))) return "1";
  return Number.isFinite(number) ? String(number) : text;
}

function mendedDefinition(argv: readonly Bytes[], refusal: Bytes): Bytes[] {
  // A JSON index took a bare name for a path.
  const [, name] = /^Invalid JSONPath '(.*?)' in attribute/.exec(refusal) ?? [];
  const at = argv.indexOf(
    name,
    argv.findIndex((arg) => /^SCHEMA$/i.test(arg)),
  );
  if (at > 0)
    return argv.toSpliced(at, 1, `$[${JSON.stringify(name)}]`, ...(/^AS$/i.test(argv[at + 1]) ? [] : ["AS", name]));
  return argv.map((arg, place) =>
    place > 2 && NUMBER_FOLLOWS.test(argv[place - 1]) ? plainNumber(arg, argv[place - 1]) : arg,
  );
}

/** Another way in which a refused command may have been meant. It may be refused in turn, for another reason. */
export function formerReading({ argv, flavor }: Reading, refusal: Bytes, ownFlavor: Flavor): Reading | undefined {
  let mended = argv;
  if (/^FT\.(CREATE|ALTER)$/i.test(argv[0])) mended = mendedDefinition(argv, refusal);
  else if (/^FT\.DROP(INDEX)?$/i.test(argv[0])) mended = argv.slice(0, 2);
  if (mended.length !== argv.length || mended.some((arg, at) => arg !== argv[at])) return { argv: mended, flavor };
  // The two servers' commands on data had one set of rules between them.
  return flavor === ownFlavor ? { argv, flavor: flavor === "redis" ? "valkey" : "redis" } : undefined;
}
