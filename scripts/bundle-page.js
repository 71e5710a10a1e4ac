// The inspector's page goes into the program as text, so that it is found wherever the program is, bundled or not.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";

const ID = "inspector:page";
const FOLDER = fileURLToPath(new URL("../src/inspector/page", import.meta.url));
const STYLES = ["theme", "layout", "controls", "parts", "views", "bench"];

const read = (...path) => readFileSync(join(...path), "utf8");

async function bundlePage() {
  const preact = dirname(createRequire(import.meta.url).resolve("preact/package.json"));
  const { output } = await build({
    input: join(FOLDER, "main.tsx"),
    tsconfig: join(FOLDER, "tsconfig.json"),
    platform: "browser",
    write: false,
    output: { banner: `/*! Includes Preact.\n\n${read(preact, "LICENSE")}*/` },
  });
  return {
    "/": { type: "text/html", text: read(FOLDER, "index.html") },
    "/icon.svg": { type: "image/svg+xml", text: read(FOLDER, "icon.svg") },
    "/page.css": { type: "text/css", text: STYLES.map((name) => read(FOLDER, "styles", `${name}.css`)).join("\n") },
    "/page.js": { type: "text/javascript", text: output[0].code },
  };
}

/** For the build and the test runner. */
export const pagePlugin = {
  name: "inspector-page",
  resolveId: (id) => (id === ID ? `\0${ID}` : undefined),
  load: async (id) => (id === `\0${ID}` ? `export default ${JSON.stringify(await bundlePage())};` : undefined),
};
