import { type Bytes, lowerAscii } from "../base/bytes.js";

export interface StoredFunction {
  readonly name: Bytes;
  readonly description: Bytes | undefined;
  readonly flags: ReadonlySet<Bytes>;
}

/** What FUNCTION LOAD was given, and the functions that it registered. It is data, and needs no Lua until one is called. */
export interface FunctionLibrary {
  readonly name: Bytes;
  readonly source: Bytes;
  readonly functions: readonly StoredFunction[];
}

/** The function libraries of one server. They belong to no database, and FLUSHALL leaves them. */
export class Libraries {
  private libraries: readonly FunctionLibrary[] = [];
  private byFunction = new Map<Bytes, readonly [FunctionLibrary, StoredFunction]>();
  private hasHeldAny = false;

  /** The list is never changed in place, so to keep it is to have a copy. */
  get all(): readonly FunctionLibrary[] {
    return this.libraries;
  }

  set all(libraries: readonly FunctionLibrary[]) {
    this.libraries = libraries;
    this.hasHeldAny ||= libraries.length > 0;
    this.byFunction = new Map(
      libraries.flatMap((library) =>
        library.functions.map((each) => [lowerAscii(each.name), [library, each]] as const),
      ),
    );
  }

  get functionCount(): number {
    return this.byFunction.size;
  }

  /** A function's name counts in any case, though a library's does not. */
  find(functionName: Bytes): readonly [FunctionLibrary, StoredFunction] | undefined {
    return this.byFunction.get(lowerAscii(functionName));
  }

  toCommands(): Bytes[][] {
    return this.libraries.map(({ source }) => ["FUNCTION", "LOAD", source]);
  }

  /** What a log needs beside FLUSHALL to be empty again. A server that has had no functions needs nothing. */
  get flushCommands(): Bytes[][] {
    return this.hasHeldAny ? [["FUNCTION", "FLUSH"]] : [];
  }
}
