// Runs the executable once, on a free loopback port, and keeps what V8 has compiled by its first reply.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { resolve } from "node:path";
import { Script } from "node:vm";

const program = resolve("dist/program.js");
const script = new Script(readFileSync(program, "latin1"));

// Where nothing may listen, the cache merely has less in it.
process.on("exit", () => {
  writeFileSync(`${program}.${process.platform}-${process.arch}.cache`, script.createCachedData());
  process.exitCode = 0;
});
process.stdout.write = (line) => {
  const port = Number(/port=(\d+)/.exec(line)[1]);
  connect(port, "127.0.0.1")
    .on("data", () => process.exit())
    .on("error", () => process.exit())
    .write("*1\r\n$4\r\nPING\r\n");
};
process.argv.splice(2, Infinity, "--port", "0");
script.runInThisContext()(createRequire(program), program);
