import { StructuredError } from "./errors.js";

/** A part of the program that stays out of the start-up time: it is loaded when first needed, once for the process. */
export interface Late<T> {
  /** Undefined until it has been loaded. */
  readonly value: T | undefined;
  load(): Promise<T>;
}

export function late<T extends object>(importer: () => Promise<T>): Late<T> {
  let loading: Promise<T> | undefined;
  const part = {
    value: undefined as T | undefined,
    load: (): Promise<T> => (loading ??= importer().then((value) => (part.value = value))),
  };
  return part;
}

/** What `make` makes of a late part. It is there as soon as that part is, whoever loaded it. */
export function madeFrom<T, U extends object>(source: Late<T>, make: (value: T) => U): Late<U> {
  let made: U | undefined;
  return {
    get value() {
      return source.value === undefined ? undefined : (made ??= make(source.value));
    },
    load: async () => {
      const value = await source.load();
      return (made ??= make(value));
    },
  };
}

/** For code that cannot wait, and whose caller has seen to the loading. */
export function loaded<T>({ value }: Late<T>): T {
  if (value === undefined) throw new StructuredError("a part of the program was used before it was loaded");
  return value;
}
