import { createRequire } from "node:module";

/** Runs `make` on the first call and remembers its result. */
export function lazy<T extends object>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}

/** A package or built-in module that is loaded at first use, to keep it out of the start-up time. */
export const lazyPackage = <T extends object>(name: string): (() => T) =>
  lazy(() => createRequire(import.meta.url)(name) as T);
