import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { request } from "node:http";
import { expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";
import { openShop } from "./support.js";

/** `fetch` would not send these headers as given. */
const statusOf = (port: number, headers = {}, path = "/api/overview") =>
  new Promise((resolve, reject) => {
    const method = path === "/" ? "GET" : "POST";
    request({ host: "127.0.0.1", port, path, method, headers, agent: false }, (response) =>
      resolve(response.resume().statusCode),
    )
      .on("error", reject)
      .end(method === "POST" ? "{}" : undefined);
  });

const login = (text: string) => ({ authorization: `Basic ${Buffer.from(text).toString("base64")}` });

test("it is off, and not even loaded, unless asked for", async () => {
  const program = `require("./dist/index.cjs").startServer().then((server) => {
    const isLoaded = Object.keys(require.cache).some((path) => path.endsWith("inspector.cjs"));
    console.log(JSON.stringify([server.inspectPort, server.inspectUrl, isLoaded]));
    return server.close();
  })`;
  const run = async (code) => JSON.parse((await promisify(execFile)(process.execPath, ["-e", code])).stdout);
  expect(await run(program)).toEqual([0, null, false]);
  expect((await run(program.replace("startServer()", "startServer({ inspectPort: 0 })")))[2]).toBe(true);
});

test("it listens on loopback whatever the server binds, until the server closes", async () => {
  const { server } = await startEmulator({ inspectPort: 0, bind: "localhost" });
  expect(server.inspectUrl).toBe(`http://127.0.0.1:${server.inspectPort}/`);
  const { headers } = await fetch(server.inspectUrl);
  expect(headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'self';/);
  await expect(startServer({ inspectPort: server.inspectPort })).rejects.toThrow(/cannot listen inspect-port=\d+/);
  await server.close();
  await expect(statusOf(server.inspectPort)).rejects.toThrow(/ECONNREFUSED/);
});

test("it refuses another site's Host or Origin", async () => {
  const { inspectPort: port } = (await startEmulator({ inspectPort: 0 })).server;
  expect(await statusOf(port, { host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(200);
  for (const host of ["example.com", `localhost.example.com:${port}`, `127.0.0.1.example.com:${port}`])
    for (const path of ["/", "/api/overview"]) expect(await statusOf(port, { host }, path), host).toBe(403);
  for (const origin of ["http://example.com", "null", `http://127.0.0.1:${port + 1}`])
    expect(await statusOf(port, { origin }), origin).toBe(403);
});

test("with a password or users it needs a login that may read everything", async () => {
  const users = {
    reader: "on >r:é ~* +@read",
    app: "on >a ~app:* +@all",
    writer: "on >w ~* +@write",
    gone: "off >g ~* +@all",
  };
  const { server } = await startEmulator({ inspectPort: 0, requirepass: "secret", users });
  const port = server.inspectPort;
  expect([await statusOf(port), await statusOf(port, {}, "/")]).toEqual([401, 401]);
  for (const text of [":secret", "default:secret", "reader:r:é"])
    expect(await statusOf(port, login(text)), text).toBe(200);
  for (const text of [":wrong", "secret", "app:a", "writer:w", "gone:g", "nobody:secret"])
    expect(await statusOf(port, login(text)), text).toBe(401);
  expect(await server.call("ACL", "LOG")).toEqual([]);

  const overview = await fetch(`${server.inspectUrl}api/overview`, {
    method: "POST",
    body: "{}",
    headers: login(":secret"),
  });
  expect(await overview.text()).not.toContain("secret");
});

test.for(["CONFIG SET requirepass secret", "ACL SETUSER app on >secret", "ACL SETUSER default resetkeys"])(
  "a login is needed from %s on",
  async (line) => {
    const { server, client } = await startEmulator({ inspectPort: 0 });
    expect(await statusOf(server.inspectPort)).toBe(200);
    await client.run(line);
    expect(await statusOf(server.inspectPort)).toBe(401);
  },
);

test.for([
  ["key", "{", 400, "must be JSON"],
  ["key", "null", 400, "must be a JSON object"],
  ["key", '{"db":-1,"key":"a"}', 400, "db must be a whole number"],
  ["key", '{"db":99,"key":"a"}', 400, "no database 99"],
  ["keys", '{"db":0,"prefix":"","from":"x"}', 400, "no such page"],
  ["members", '{"db":0,"index":"nope","which":"indexed"}', 400, "no index named nope"],
  ["vectors", '{"db":0,"index":"shop","field":"title"}', 400, "no VECTOR field"],
  ["bench", '{"db":0,"index":"shop","command":"FT.DROPINDEX","query":"","options":""}', 400, "must be one of"],
  ["bench", `{"db":0,"index":"shop","command":"FT.SEARCH","query":"a","options":"'"}`, 400, "not closed"],
  ["constructor", "{}", 404, "no such page"],
] as const)("%s explains what is wrong with %s", async ([name, body, status, text]) => {
  const response = await (await openShop()).post(name, body);
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
});
