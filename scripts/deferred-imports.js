// Most runs never use most of the program. For the imports listed here the bundle holds stand-ins, which load the real
// module at their first call. Only functions and classes get one, so importing anything else this way fails the build.
// A class's stand-in is good for `new` alone, not for `instanceof`, `extends` or static members.
import { createRequire } from "node:module";
import { dirname, relative, resolve, sep } from "node:path";
import { compileFunction } from "node:vm";
import { build } from "esbuild";

/** By importing file. */
const DEFERRED = {
  "src/handlers/search/index.ts": /cursor/,
  "src/handlers/search/redis/index.ts": /^\.\//,
  "src/profiles/index.ts": /redis/,
  "src/profiles/valkey/index.ts": /aggregate/,
  "src/search/vector/field.ts": /^\.\/index/,
  "src/handlers/scripting.ts": /scripts|run/,
  "src/storage/storage.ts": /fixture/,
  "src/testing/commands.ts": /why/,
  "src/testing/harness.ts": /recorder/,
  "src/transfer/subcommands.ts": /^\.\//,
};

/** Loads the module to see which of its exports can be called. */
async function functionsOf(path, options) {
  const { outputFiles } = await build({ ...options, entryPoints: [path], write: false });
  const module = {};
  compileFunction(outputFiles[0].text, ["module", "require", "__filename"])(module, createRequire(path), path);
  return Object.keys(module.exports).filter((name) => typeof module.exports[name] === "function");
}

const standIn = (path, name) =>
  `export function ${name}(...args) {
    const real = require(${JSON.stringify(path)}).${name};
    return new.target ? new real(...args) : real(...args);
  }`;

/** @param {import("esbuild").BuildOptions} options with which a module is bundled for Node */
export function deferredImports(options, deferred = DEFERRED) {
  const functions = new Map();
  return {
    name: "deferred-imports",
    setup(bundler) {
      // Through `import * as`, a missing export is otherwise only warned of.
      bundler.initialOptions.logOverride = { "import-is-undefined": "error" };
      bundler.onResolve({ filter: /\.js$/, namespace: "file" }, ({ importer, path }) =>
        deferred[relative(".", importer).replaceAll(sep, "/")]?.test(path)
          ? { namespace: "deferred", path: relative(".", resolve(dirname(importer), path.replace(/js$/, "ts"))) }
          : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: "deferred" }, async (module) => {
        const path = resolve(module.path);
        if (!functions.has(path)) functions.set(path, await functionsOf(path, options));
        const standIns = functions.get(path).map((name) => standIn(path, name));
        return { contents: [...standIns, "export {};"].join("\n"), resolveDir: "." };
      });
    },
  };
}
