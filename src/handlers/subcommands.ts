import { upperAscii } from "../base/bytes.js";
import type { ArgReader } from "../protocol/args.js";
import { CommandError } from "../protocol/errors.js";

/** For a subcommand whose arity gives no upper limit, and which has one all the same. */
export function atMost(count: number, args: ArgReader): ArgReader {
  if (args.remaining <= count) return args;
  const [container, subcommand] = args.argv;
  const text = `ERR unknown subcommand or wrong number of arguments for '${subcommand}'. Try ${upperAscii(container)} HELP.`;
  throw new CommandError("wrong number of arguments", { subcommand }, text);
}
