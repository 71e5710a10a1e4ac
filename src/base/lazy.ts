import { createRequire } from "node:module";
import { StructuredError } from "./errors.js";

/** Runs `make` on the first call and remembers its result. */
export function lazy<T extends object>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}

/** A user's bundler may have made CommonJS of us, where there is no `import.meta`. */
const loader = lazy(() => createRequire(import.meta.url ?? __filename));

/** Where a package, or a file in one, lies. No bundler sees that we need it. */
export function locatePackage(name: string): string {
  try {
    return loader().resolve(name);
  } catch {
    const [wanted] = /^(@[^/]+\/)?[^/]+/.exec(name) ?? [name];
    const cure = "if this program is bundled, mark valkey-search-emulator as external";
    throw new StructuredError("cannot find a package", { package: wanted, cure });
  }
}

/** A package or built-in module that is loaded at first use, to keep it out of the start-up time. */
export const lazyPackage = <T extends object>(name: string): (() => T) =>
  lazy(() => loader()(locatePackage(name)) as T);
