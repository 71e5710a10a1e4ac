import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Cluster, Redis } from "ioredis";
import { describe, expect, onTestFinished, test } from "vitest";
import { startServer } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { failure, OK, QUEUED, runAll, temporaryFolder } from "./support.js";

async function ping(options) {
  const client = new Redis({ ...options, lazyConnect: true, retryStrategy: () => null }).on("error", () => {});
  try {
    await client.connect();
    return await client.ping();
  } finally {
    client.disconnect();
  }
}

describe("startServer", () => {
  test("gives servers that share nothing, and a URL that logs in", async () => {
    const { client } = await startEmulator();
    await using other = await startServer({ requirepass: "p@ss/é" });
    await runAll(client, "SET k v", "CONFIG SET timeout 9");
    const redis = new Redis(other.url);
    onTestFinished(() => redis.disconnect());
    expect([await redis.get("k"), await redis.config("GET", "timeout")]).toEqual([null, ["timeout", "0"]]);
  });

  test("takes settings in camelCase, and names a wrong one", async () => {
    const { client } = await startEmulator({ notifyKeyspaceEvents: "Ex", search: { maxIndexes: 3 } });
    expect(await client.run("CONFIG GET notify-* search.max-indexes")).toEqual(
      "notify-keyspace-events xE search.max-indexes 3".split(" "),
    );
    await expect(startServer({ prot: 1 } as object)).rejects.toThrow("unknown setting name=prot");
    await expect(startServer({ bind: "" })).rejects.toThrow("invalid setting name=bind");
  });

  test("says when the port is taken", async () => {
    await using first = await startServer();
    await expect(startServer({ port: first.port })).rejects.toThrow(`port is already in use port=${first.port}`);
  });

  test("appends to a log file", async () => {
    const logfile = join(await temporaryFolder(), "server.log");
    await (await startServer({ logfile, config: { save: "" } })).close();
    expect(await readFile(logfile, "utf8")).toMatch(
      /^.* Ignored .* setting=save\n.* Ready to accept connections port=.*\n$/,
    );
  });

  test("shuffles unordered replies by its seed", async () => {
    const list = async (shuffle?: number) => (await startEmulator({ shuffle })).client.run("COMMAND LIST");
    const [plain, first, again, second] = await Promise.all([undefined, 0, 0, 1].map(list));
    expect(first).toEqual(again);
    expect(new Set([plain, first, second].map(String)).size).toBe(3);
    expect(new Set(first)).toEqual(new Set(plain));
  });
});

describe.skipIf(process.platform === "win32")("a Unix socket", () => {
  test("serves, is not taken from a live server, and is removed", async () => {
    const path = join(await temporaryFolder(), "s");
    const server = await startServer({ unixsocket: path });
    await expect(startServer({ unixsocket: path })).rejects.toThrow("cannot listen");
    expect(await ping({ path })).toBe("PONG");
    await server.close();
    expect(existsSync(path)).toBe(false);
  });

  test("never replaces a file", async () => {
    const path = join(await temporaryFolder(), "s");
    await writeFile(path, "mine");
    await expect(startServer({ unixsocket: path })).rejects.toThrow("cannot listen");
    expect(await readFile(path, "utf8")).toBe("mine");
  });
});

describe("cluster mode", () => {
  test("serves ioredis's Cluster", async () => {
    const { server } = await startEmulator({ clusterEnabled: true });
    const cluster = new Cluster([{ host: server.host, port: server.port }]);
    onTestFinished(() => cluster.disconnect());
    await cluster.mset("{user}a", 1, "{user}b", 2);
    expect(await cluster.mget("{user}a", "{user}b")).toEqual(["1", "2"]);
    await expect(cluster.mget("a", "b")).rejects.toThrow("CROSSSLOT");
  });

  test("hashes keys as a real cluster does", async () => {
    const { client } = await startEmulator({ clusterEnabled: true });
    const slotOf = (key: string) => client.call("CLUSTER", "KEYSLOT", key);
    expect(await Promise.all(["123456789", "foo", "a{foo}{b}", ""].map(slotOf))).toEqual([0x31c3, 12182, 12182, 0]);
    expect(await slotOf("{}{foo}")).not.toBe(12182);
    expect(await runAll(client, "SET foo 1", "CLUSTER GETKEYSINSLOT 12182 5")).toEqual([OK, ["foo"]]);
  });

  test("keeps a transaction to one slot and the client to one database", async () => {
    const { client } = await startEmulator({ clusterEnabled: true });
    expect(await runAll(client, "MULTI", "SET a 1", "SET b 1", "EXEC", "DBSIZE", "SELECT 1")).toEqual([
      ...[OK, QUEUED, QUEUED],
      ...[failure(/^CROSSSLOT/), 0, failure(/^ERR/)],
    ]);
  });

  test("is off by default", async () => {
    const { client } = await startEmulator();
    expect(await client.run("CLUSTER SLOTS")).toEqual({ "-": "ERR This instance has cluster support disabled" });
  });
});

describe.skipIf(lacks("openssl", "version"))("TLS", () => {
  async function selfSigned() {
    const folder = await temporaryFolder();
    const [tlsCertFile, tlsKeyFile] = [join(folder, "cert.pem"), join(folder, "key.pem")];
    const request =
      "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", [...request.split(" "), "-out", tlsCertFile, "-keyout", tlsKeyFile], { stdio: "ignore" });
    return { files: { tlsCertFile, tlsKeyFile }, cert: await readFile(tlsCertFile), key: await readFile(tlsKeyFile) };
  }

  test.each([
    ["yes", ["PONG", "refused", "refused"]],
    ["optional", ["PONG", "PONG", "refused"]],
    ["no", ["PONG", "PONG", "PONG"]],
  ] as const)(
    "with tls-auth-clients %s, trusted, absent and unknown certificates get %j",
    async (tlsAuthClients, expected) => {
      const [own, stranger] = [await selfSigned(), await selfSigned()];
      await using server = await startServer({
        ...own.files,
        tlsPort: 0,
        tlsCaCertFile: own.files.tlsCertFile,
        tlsAuthClients,
      });
      const attempts = [own, undefined, stranger].map((identity) =>
        ping({
          host: server.host,
          port: server.tlsPort,
          tls: { ca: own.cert, cert: identity?.cert, key: identity?.key },
        }).catch(() => "refused"),
      );
      expect(await Promise.all(attempts)).toEqual(expected);
    },
  );

  test("says what is missing", async () => {
    const { files } = await selfSigned();
    await expect(startServer({ ...files, tlsPort: 0 })).rejects.toThrow("tls-auth-clients needs tls-ca-cert-file");
    await expect(startServer({ tlsPort: 0, tlsCertFile: files.tlsCertFile })).rejects.toThrow(
      "tls-port needs tls-cert-file",
    );
  });
});
