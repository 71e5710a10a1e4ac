// Bundles the library and the executable into dist/, and writes the type declarations beside them.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { compileWat } from "./compile-wat.js";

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

execFileSync("npx tsc -p tsconfig.types.json", { stdio: "inherit", shell: true });
