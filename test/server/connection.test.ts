import { describe, expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { request } from "../support/wire-client.js";
import { eventually, failure, OK, PONG, runAll, startBareServer } from "./support.js";

describe("a connection", () => {
  test("answers a long pipeline in order, byte for byte", async () => {
    const { client } = await startEmulator();
    const words = Array.from({ length: 3000 }, (_, index) => `${index}\r\n\0é`.padEnd(100));
    client.socket.write(Buffer.concat(words.map((word) => request(["ECHO", word]))));
    expect(await Promise.all(words.map(() => client.read()))).toEqual(words);
  });

  test("that is closed while its reply waits for other clients' turns still gets it", async () => {
    const bye = (session) => (queueMicrotask(() => session.close()), "bye");
    const { client, connect } = await startBareServer({}, { BYE: bye });
    const other = await connect();
    expect(await other.run("PING")).toEqual(PONG);
    expect(await client.run("BYE")).toBe("bye");
    await expect(client.read()).rejects.toThrow("connection closed");
  });

  test("ends at a protocol error, after the replies before it, and alone", async () => {
    const { client, connect } = await startEmulator();
    const other = await connect();
    client.socket.write("PING\r\n*1\r\n$x\r\nPING\r\n");
    expect(await client.read()).toEqual(PONG);
    expect(await client.read()).toEqual({ "-": "ERR Protocol error: invalid bulk length" });
    await expect(client.read()).rejects.toThrow("connection closed");
    expect(await other.run("PING")).toEqual(PONG);
  });

  test("runs nothing after QUIT, or after the start of an HTTP request", async () => {
    const { client, connect } = await startEmulator();
    const [browser, other] = [await connect(), await connect()];
    client.socket.write("QUIT\r\nSET a 1\r\n");
    browser.socket.write("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nSET b 1\r\n");
    expect(await client.read()).toEqual(OK);
    await expect(client.read()).rejects.toThrow("connection closed");
    await expect(browser.read()).rejects.toThrow("connection closed");
    expect(await other.run("DBSIZE")).toBe(0);
  });

  test("that has closed its sending side still gets replies that had to wait", async () => {
    const { client } = await startEmulator();
    client.socket.end("CLIENT PAUSE 20\r\nECHO late\r\n");
    expect([await client.read(), await client.read()]).toEqual([OK, "late"]);
    await expect(client.read()).rejects.toThrow("connection closed");
  });

  test("keeps users' line breaks out of error lines", async () => {
    const { client } = await startEmulator();
    expect(await client.call("no\r\n+OK", "a\nb")).toEqual({
      "-": "ERR unknown command 'no  +OK', with args beginning with: 'a b' ",
    });
    expect(await runAll(client, "__proto__", "CLIENT constructor", "pInG")).toEqual([
      failure(/^ERR unknown command/),
      failure(/^ERR unknown subcommand/),
      PONG,
    ]);
  });

  test("survives a bug in a handler, which is logged", async () => {
    const { client, log } = await startBareServer({}, { BUG: () => JSON.parse("{") });
    expect(await runAll(client, "BUG", "PING")).toEqual([failure(/^ERR internal error/), PONG]);
    expect(log.at(-1)).toMatch(/^\S+ warning Command failed unexpectedly command=BUG stack=.*$/);
  });

  test("is told when a real command is not emulated", async () => {
    const { client } = await startEmulator();
    expect(await client.run("REPLICAOF no one")).toEqual({
      "-": "ERR valkey-search-emulator does not support REPLICAOF",
    });
  });
});

describe("the handshake", () => {
  test("HELLO switches the protocol and names the client, or does neither", async () => {
    const { client } = await startEmulator();
    expect(await client.run("HELLO 3 SETNAME a NOPE")).toEqual({ "-": "ERR Syntax error in HELLO option 'NOPE'" });
    expect((await client.run("HELLO")).slice(0, 6)).toEqual([
      "server",
      "valkey",
      "version",
      expect.any(String),
      "proto",
      2,
    ]);
    expect((await client.run("HELLO 3 SETNAME app"))["%"]).toContain("standalone");
    expect(await runAll(client, "CLIENT GETNAME", "CONFIG GET databases")).toEqual([
      "app",
      { "%": ["databases", "16"] },
    ]);
  });

  test("RESET undoes it", async () => {
    const { client } = await startEmulator();
    await runAll(client, "HELLO 3 SETNAME app", "SELECT 3", "SUBSCRIBE news", "MULTI", "RESET");
    expect(await client.run("CLIENT INFO")).toMatch(/ name= .* flags=N capa= db=0 sub=0 .* multi=-1 .* resp=2 /);
  });

  test("with a password, nothing else works before it", async () => {
    const { client, connect, log } = await startBareServer({ requirepass: "sésame" });
    expect(await runAll(client, "PING", "HELLO 3", "AUTH wrong", "AUTH other sésame", "AUTH sésame", "PING")).toEqual([
      { "-": "NOAUTH Authentication required." },
      failure(/^NOAUTH HELLO must/),
      failure(/^WRONGPASS/),
      failure(/^WRONGPASS/),
      OK,
      PONG,
    ]);
    expect(await runAll(client, "RESET", "PING")).toEqual([{ "+": "RESET" }, failure(/^NOAUTH/)]);
    expect(await (await connect()).run("HELLO 3 AUTH default sésame")).toHaveProperty("%");
    expect(log.join()).not.toContain("same");
  });

  test("a new password binds only new clients", async () => {
    const { client, connect } = await startEmulator();
    expect(await runAll(client, "CONFIG SET requirepass p", "PING")).toEqual([OK, PONG]);
    expect(await (await connect()).run("PING")).toEqual(failure(/^NOAUTH/));
  });
});

describe("CLIENT", () => {
  test("LIST and KILL pick clients by filters", async () => {
    const { client, connect } = await startEmulator();
    const other = await connect();
    const [id] = await runAll(other, "CLIENT ID", "CLIENT SETINFO lib-name demo", "CLIENT SETINFO LIB-VER 1.2");
    expect(await client.run(`CLIENT LIST ID ${id} 99`)).toMatch(
      new RegExp(
        `^id=${id} addr=127.0.0.1:${other.socket.localPort} .*cmd=client\\|setinfo .*lib-name=demo lib-ver=1.2 .*\n$`,
      ),
    );
    expect(await runAll(client, "CLIENT KILL TYPE pubsub", "CLIENT KILL 1.2.3.4:5", "CLIENT KILL TYPE normal")).toEqual(
      [0, { "-": "ERR No such client" }, 1],
    );
    await expect(other.read()).rejects.toThrow("connection closed");
    expect(await client.run("CLIENT KILL SKIPME no")).toBe(1);
    await expect(client.read()).rejects.toThrow("connection closed");
  });

  test("REPLY mutes replies", async () => {
    const { client } = await startEmulator();
    client.socket.write("CLIENT REPLY SKIP\nECHO a\nECHO b\nCLIENT REPLY OFF\nECHO c\nCLIENT REPLY ON\n");
    expect([await client.read(), await client.read()]).toEqual(["b", OK]);
  });

  test("PAUSE WRITE holds back writes only, until UNPAUSE", async () => {
    const { client, connect, server } = await startBareServer();
    await client.run("CLIENT PAUSE 100000 WRITE");
    const write = (await connect()).run("SET k v");
    await eventually(() => [...server.sessions][1]?.lastCommand?.name).toBe("SET");
    expect(await runAll(client, "GET k", "CLIENT UNPAUSE")).toEqual([null, OK]);
    expect(await write).toEqual(OK);
  });
});
