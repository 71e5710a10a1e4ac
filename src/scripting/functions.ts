import { type Bytes, detach, lowerAscii } from "../base/bytes.js";
import type { Log } from "../base/log.js";
import type { FunctionLibrary, Libraries } from "../keyspace/libraries.js";
import type { Identity } from "../profiles/identity.js";
import { CommandError, refusal } from "../protocol/errors.js";
import type { Reply } from "../protocol/reply.js";
import { FunctionInterpreter } from "./function-interpreter.js";
import { Interpreters } from "./interpreter.js";
import type { Run } from "./run.js";
import { libraryNameOf } from "./shebang.js";

const refusedLibrary = (library: Bytes, wireText: Bytes): CommandError =>
  new CommandError("function library refused", { library }, `ERR ${wireText}`);

const loadTimeout = (): CommandError => refusal("Error registering functions: ERR FUNCTION LOAD timeout");

/** Those that stay, and then those that come. No two may have a function of the same name. */
function joined(staying: readonly FunctionLibrary[], coming: readonly FunctionLibrary[]): FunctionLibrary[] {
  const kept = staying.filter(({ name }) => !coming.some((library) => library.name === name));
  const taken = new Set(kept.flatMap(({ functions }) => functions.map(({ name }) => lowerAscii(name))));
  for (const library of coming) {
    const clash = library.functions.find(({ name }) => taken.has(lowerAscii(name)));
    if (clash) throw refusedLibrary(library.name, `Function ${clash.name} already exists`);
  }
  return [...kept, ...coming];
}

/** Loads function libraries and calls their functions. A load that is refused changes nothing. */
export class Functions {
  private readonly interpreters = new Interpreters(() => new FunctionInterpreter(this.identity, this.log));

  constructor(
    private readonly libraries: Libraries,
    private readonly identity: Identity,
    private readonly log: Log,
  ) {}

  /** Returns the library's name. It replaces one of that name, unless that is among the `rivals`. */
  load(source: Bytes, rivals: readonly FunctionLibrary[], timeLimitMs: number): Bytes {
    const { libraries } = this;
    const library = this.compile(source, rivals, timeLimitMs);
    libraries.all = joined(libraries.all, [library]);
    this.interpreters.kept?.adopt(library);
    return library.name;
  }

  restore(sources: readonly Bytes[], policy: "APPEND" | "REPLACE" | "FLUSH", timeLimitMs: number): void {
    const { libraries } = this;
    let coming: FunctionLibrary[] = [];
    for (const source of sources) coming = joined(coming, [this.compile(source, coming, timeLimitMs)]);
    const existing = coming.find(({ name }) => libraries.all.some((library) => library.name === name));
    if (existing && policy === "APPEND") throw refusedLibrary(existing.name, `Library ${existing.name} already exists`);
    libraries.all = joined(policy === "FLUSH" ? [] : libraries.all, coming);
  }

  flush(): void {
    this.libraries.all = [];
    this.interpreters.kept = undefined;
  }

  call(library: FunctionLibrary, name: Bytes, keys: readonly Bytes[], args: readonly Bytes[], run: Run): Reply {
    return this.interpreters.use((interpreter) => interpreter.execute(library, name, [keys, args], run));
  }

  private compile(source: Bytes, rivals: readonly FunctionLibrary[], timeLimitMs: number): FunctionLibrary {
    const name = detach(libraryNameOf(source));
    if (rivals.some((rival) => rival.name === name)) throw refusedLibrary(name, `Library '${name}' already exists`);
    const functions = this.interpreters.use((interpreter) => interpreter.tryOut(source, timeLimitMs, loadTimeout));
    if (typeof functions === "string") throw refusedLibrary(name, functions);
    return { name, source: detach(source), functions };
  }
}
