import { writeFileSync } from "node:fs";
import { readFigures } from "./compare/figures.js";
import { drawChart } from "./report/chart.js";
import { fail } from "./report/exit.js";

try {
  writeFileSync(new URL("../docs/performance.svg", import.meta.url), drawChart(readFigures()));
  console.log("Drew docs/performance.svg");
} catch (error) {
  fail(error);
}
