// npx tsx test/rdb/write-dump.ts NAME PORT: has an empty real server on this machine write one of the DUMPS.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parseAddress } from "../../src/transfer/remote.js";
import { requireEmpty } from "../../src/transfer/target.js";
import { WireClient } from "../support/wire-client.js";
import { dumpFile, DUMPS, runAll } from "./samples.js";

const [name, port] = process.argv.slice(2);
await requireEmpty(parseAddress(`redis://127.0.0.1:${port}`));
const client = await WireClient.connect(Number(port));
// A long pipeline of writes to an index can stall Valkey.
for (const command of [...DUMPS[name], ["SAVE"]]) await runAll(client, [command]);
const [[, dir], [, file]] = [await client.run("CONFIG GET dir"), await client.run("CONFIG GET dbfilename")];
writeFileSync(dumpFile(name), gzipSync(readFileSync(join(dir, file))));
client.close();
