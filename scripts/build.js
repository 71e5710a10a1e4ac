// Bundles the library and the executable into dist/, and writes the type declarations beside them.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { compileWat } from "./compile-wat.js";

const PUBLIC_TYPES = ["index", "testing/api", "server/config/server-options"];

const require = createRequire(import.meta.url);

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: ["src/index.ts", "src/cli.ts"],
  outdir: "dist",
  outExtension: { ".js": ".cjs" },
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  define: { "import.meta.url": "__filename" },
  plugins: [
    {
      name: "wat",
      setup: (bundler) =>
        bundler.onLoad({ filter: /\.wat$/ }, async ({ path }) => ({ contents: await compileWat(path) })),
    },
  ],
});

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
