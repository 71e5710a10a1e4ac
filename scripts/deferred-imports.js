// Most runs never use most of the program. For the imports listed here the bundle holds stand-ins, which load the real
// module at their first call. All that is imported this way must therefore be functions or classes.
import { dirname, relative, resolve, sep } from "node:path";
import { build } from "esbuild";

/** By importing file. */
const DEFERRED = {
  "src/handlers/search/index.ts": /cursor/,
  "src/handlers/search/redis/index.ts": /^\.\//,
  "src/search/profiles/index.ts": /redis/,
  "src/search/profiles/valkey/index.ts": /aggregate/,
  "src/search/vector/field.ts": /^\.\/index/,
  "src/server/scripting/index.ts": /scripts|run/,
  "src/server/storage/storage.ts": /fixture/,
  "src/testing/commands.ts": /why/,
  "src/testing/harness.ts": /recorder/,
  "src/tools/subcommands.ts": /^\.\//,
};

async function standInsFor(path) {
  const { metafile } = await build({ entryPoints: [path], format: "esm", write: false, metafile: true });
  const standIn = (name) =>
    `export function ${name}(...args) {
      const real = require(${JSON.stringify(path)}).${name};
      return new.target ? new real(...args) : real(...args);
    }`;
  return Object.values(metafile.outputs)[0].exports.map(standIn).join("\n");
}

export const deferredImports = {
  name: "deferred-imports",
  setup(bundler) {
    bundler.onResolve({ filter: /\.js$/, namespace: "file" }, ({ importer, path }) =>
      DEFERRED[relative(".", importer).replaceAll(sep, "/")]?.test(path)
        ? { namespace: "deferred", path: relative(".", resolve(dirname(importer), path.replace(/js$/, "ts"))) }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "deferred" }, async ({ path }) => ({
      contents: await standInsFor(resolve(path)),
      resolveDir: ".",
    }));
  },
};
