// Bundles the library and the executable into dist/, and writes the type declarations beside them.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { compileWat } from "./compile-wat.js";
import { deferredImports } from "./deferred-imports.js";

const PUBLIC_TYPES = ["index", "testing/api", "server/config/server-options"];

const require = createRequire(import.meta.url);

const wat = {
  name: "wat",
  setup: (bundler) => bundler.onLoad({ filter: /\.wat$/ }, async ({ path }) => ({ contents: await compileWat(path) })),
};

/** Loading Node's `module` takes a millisecond, and all that the program wants of it is the `require` that it has. */
const ownRequire = {
  name: "own-require",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:module$/ }, ({ path }) => ({ path, namespace: "own-require" }));
    bundler.onLoad({ filter: /./, namespace: "own-require" }, () => ({
      contents: "export const createRequire = () => require;",
    }));
  },
};

const FOR_NODE = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  define: { "import.meta.url": "__filename" },
  plugins: [wat],
};
const deferred = deferredImports(FOR_NODE);

const bundle = (entry, outfile, options) =>
  build({ ...FOR_NODE, entryPoints: [entry], outfile, plugins: [wat, deferred], ...options });

rmSync("dist", { recursive: true, force: true });
await bundle("src/index.ts", "dist/index.cjs");

// The launcher reads the program as ASCII, which it is once the comments are gone, and calls it as a function.
await bundle("src/launcher.ts", "dist/cli.cjs");
await bundle("src/cli.ts", "dist/program.js", {
  plugins: [wat, deferred, ownRequire],
  minify: true,
  lineLimit: 120,
  banner: { js: "(function (require, __filename) {" },
  footer: { js: "})" },
});
execFileSync(process.execPath, ["scripts/code-cache.js"], { timeout: 60_000 });

// The ES module only forwards, so that a program that both imports and requires us gets one set of classes.
const names = Object.keys(require("../dist/index.cjs")).join(", ");
writeFileSync("dist/index.js", `export { ${names} } from "./index.cjs";\n`);

await build({ entryPoints: ["src/vitest.ts"], outdir: "dist", target: "node20" });

// Only the public declarations are kept. They count as CommonJS, which both kinds of module can import.
execFileSync("npx tsc -p tsconfig.types.json", { stdio: "inherit", shell: true });
for (const name of PUBLIC_TYPES) cpSync(`dist/all-types/${name}.d.ts`, `dist/types/${name}.d.ts`);
cpSync("dist/all-types/vitest.d.ts", "dist/types/vitest.d.mts");
writeFileSync("dist/types/package.json", `{ "type": "commonjs" }\n`);
rmSync("dist/all-types", { recursive: true });
