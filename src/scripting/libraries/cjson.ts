import { notEmulated } from "../../protocol/errors.js";
import type { Cell } from "../lua/cells.js";
import type { HostFunction, Stack } from "../lua/stack.js";
import { JsonDecoder, pushJsonNull } from "./cjson-decode.js";
import { JsonEncoder } from "./cjson-encode.js";

const INT_MAX = 2 ** 31 - 1;

/** Reads an option's new value from an argument. */
type OptionReader<T> = (lua: Stack, position: number) => T;

const between =
  (low: number, high: number): OptionReader<number> =>
  (lua, position) => {
    const value = lua.checkInteger(position);
    return value >= low && value <= high ? value : lua.failArgument(1, `expected integer between ${low} and ${high}`);
  };

const onOrOff: OptionReader<boolean> = (lua, position) => {
  if (lua.type(position) === "boolean") return lua.boolean(position);
  const word = lua.checkString(position);
  return word === "on" || word === "off" ? word === "on" : lua.failArgument(position, `invalid option '${word}'`);
};

const onOffOrNull: OptionReader<boolean | "null"> = (lua, position) =>
  lua.string(position) === "null" ? "null" : onOrOff(lua, position);

/** A function that sets those options for which it is given arguments, in order, and returns all their values. */
function accessor<Name extends string, Options extends Record<Name, number | boolean | string>>(
  options: Options,
  readers: { [Key in Name]: OptionReader<Options[Key]> },
): HostFunction {
  const names = Object.keys(readers) as Name[];
  return (lua) => {
    if (lua.top > names.length) lua.failArgument(names.length + 1, "found too many arguments");
    names.forEach((name, index) => {
      if (!lua.isAbsent(index + 1)) options[name] = readers[name](lua, index + 1);
    });
    return lua.results(...names.map((name) => options[name]));
  };
}

const ofOneArgument =
  (host: HostFunction): HostFunction =>
  (lua) =>
    lua.top === 1 ? host(lua) : lua.failArgument(1, "expected 1 argument");

/** As on the real server, options outlast the script that sets them. */
export function pushCjson(setup: Stack): void {
  const sparse = { asObject: false, ratio: 2, safe: 10 };
  const encoding = {
    maxDepth: 1000,
    precision: 14,
    invalidNumbers: false as boolean | "null",
    keepBuffer: true,
    sparse,
  };
  const decoding = { maxDepth: 1000, invalidNumbers: true };
  setup.push({
    _NAME: "cjson",
    _VERSION: "2.1.0",
    encode: ofOneArgument((lua) => lua.results(new JsonEncoder(lua, encoding).encode(lua.cell(1) as Cell))),
    decode: ofOneArgument((lua) => {
      new JsonDecoder(lua, lua.checkString(1), decoding).pushDocument();
      return 1;
    }),
    encode_sparse_array: accessor(sparse, { asObject: onOrOff, ratio: between(0, INT_MAX), safe: between(0, INT_MAX) }),
    encode_max_depth: accessor(encoding, { maxDepth: between(1, INT_MAX) }),
    encode_number_precision: accessor(encoding, { precision: between(1, 14) }),
    encode_keep_buffer: accessor(encoding, { keepBuffer: onOrOff }),
    encode_invalid_numbers: accessor(encoding, { invalidNumbers: onOffOrNull }),
    decode_max_depth: accessor(decoding, { maxDepth: between(1, INT_MAX) }),
    decode_invalid_numbers: accessor(decoding, { invalidNumbers: onOrOff }),
    new: (lua) => lua.raise({ err: notEmulated("cjson.new").wireText }),
  });
  const library = setup.top;
  pushJsonNull(setup);
  setup.popIntoField(library, "null");
}
