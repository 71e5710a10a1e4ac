import { defineConfig } from "vitest/config";
import { pagePlugin } from "./scripts/bundle-page.js";
import { compileWat } from "./scripts/compile-wat.js";

const wat = { name: "wat", load: (id) => (id.endsWith(".wat") ? compileWat(id) : undefined) };

export default defineConfig({
  plugins: [wat, pagePlugin],
  oxc: { include: /\.[cm]?tsx?$/ },
  test: { include: ["test/**/*.test.ts"], testTimeout: 120_000, hookTimeout: 120_000 },
});
