import { defineConfig } from "vitest/config";
import { pagePlugin } from "./scripts/bundle-page.js";
import { compileWat } from "./scripts/compile-wat.js";

const wat = { name: "wat", load: (id) => (id.endsWith(".wat") ? compileWat(id) : undefined) };

export default defineConfig({
  plugins: [wat, pagePlugin],
  oxc: { include: /\.[cm]?tsx?$/ },
  // Loading the sources takes a second, so the files of one worker share them.
  test: {
    include: ["test/**/*.test.ts"],
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
