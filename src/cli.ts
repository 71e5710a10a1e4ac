#!/usr/bin/env node
import { parseArgs } from "node:util";
import type { ProfileName } from "./search/profiles/profile.js";
import { Server } from "./server/server.js";

const { values } = parseArgs({ options: { port: { type: "string" }, compat: { type: "string" } } });
const server = new Server({ port: Number(values.port ?? 6379), compat: values.compat as ProfileName });
void server.listen().then((port) => server.log.notice("Ready to accept connections", { port }));
