// Bundles the library and the executable into dist/, and writes the type declarations beside them.
import { execSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "rolldown";
import { pagePlugin } from "./bundle-page.js";
import { compileWat } from "./compile-wat.js";

const PUBLIC_TYPES = ["index", "testing/api", "server/config/server-options"];
const STEMMERS = "./stemmer-packages.cjs";

const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const packages = Object.keys({ ...dependencies, ...peerDependencies });

const FOR_NODE = {
  platform: "node",
  transform: { target: "node20" },
  external: (id) => packages.some((name) => id === name || id.startsWith(`${name}/`)),
  plugins: [{ name: "wat", load: (id) => (id.endsWith(".wat") ? compileWat(id) : undefined) }, pagePlugin],
};

rmSync("dist", { recursive: true, force: true });

// CommonJS, which Jest can load too. Each `import()` in the source becomes a file in parts/.
await build({
  ...FOR_NODE,
  input: { index: "src/index.ts", cli: "src/cli.ts" },
  output: {
    dir: "dist",
    format: "cjs",
    entryFileNames: "[name].cjs",
    chunkFileNames: "parts/[name].cjs",
    // Node reads a file several times as fast if it has no other characters.
    charset: "ascii",
  },
});

// The ES module only forwards, so that a program that both imports and requires us gets one set of classes.
const names = Object.keys(createRequire(import.meta.url)("../dist/index.cjs")).join(", ");
writeFileSync("dist/index.js", `export { ${names} } from "./index.cjs";\n`);

// For users' bundlers, which cannot turn a `require` of one of Node's modules into an ES module.
await build({
  ...FOR_NODE,
  input: "src/index.ts",
  external: (id) => id === STEMMERS || FOR_NODE.external(id),
  output: {
    dir: "dist/for-bundlers",
    chunkFileNames: "[name].js",
    paths: (id) => (id.endsWith(STEMMERS.slice(2)) ? STEMMERS : id),
  },
});
await build({
  ...FOR_NODE,
  input: "src/search/analysis/stemmer-packages.cts",
  output: { file: `dist/for-bundlers/${STEMMERS}`, format: "cjs" },
});

await build({ ...FOR_NODE, input: "src/vitest.ts", external: ["vitest", "./index.js"], output: { dir: "dist" } });

// Only the public declarations are kept. They count as CommonJS, which both kinds of module can import.
execSync("npx tsc -p tsconfig.types.json", { stdio: "inherit" });
for (const name of PUBLIC_TYPES) cpSync(`dist/all-types/${name}.d.ts`, `dist/types/${name}.d.ts`);
cpSync("dist/all-types/vitest.d.ts", "dist/types/vitest.d.mts");
writeFileSync("dist/types/package.json", `{ "type": "commonjs" }\n`);
rmSync("dist/all-types", { recursive: true });
