import { once } from "node:events";
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import type { Bytes } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import type { Access } from "../execution/acl/access.js";
import { BadQuestion } from "./question.js";

const MOST_QUESTION_BYTES = 8 * 1024 * 1024;

/** Any other name may be another site's, which has pointed it at this machine. Any port will do: it may be forwarded. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const ALWAYS: OutgoingHttpHeaders = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
  "cross-origin-resource-policy": "same-origin",
  "cross-origin-opener-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cache-control": "no-store",
};

export interface Site {
  /** By path. */
  readonly files: ReadonlyMap<string, { readonly type: string; readonly text: string }>;
  readonly endpoints: ReadonlyMap<string, (question: unknown) => unknown>;
}

interface Response {
  readonly status: number;
  readonly type: string;
  readonly text: string;
  readonly headers?: OutgoingHttpHeaders;
}

const refuse = (status: number, text: string, headers?: OutgoingHttpHeaders): Response => ({
  status,
  type: "text/plain",
  text,
  headers,
});

function isLetIn(access: Access, authorization = ""): boolean {
  if (access.isOpen && access.users.size === 1 && access.mayReadEverything("default", "")) return true;
  const login: Bytes = Buffer.from(/^Basic +(.*)$/i.exec(authorization)?.[1] ?? "", "base64").toString("latin1");
  const [, username, password] = /^([^:]*):(.*)$/s.exec(login) ?? [];
  return password !== undefined && access.mayReadEverything(username || "default", password);
}

function objectionTo(
  { headers: { host = "", origin, authorization } }: IncomingMessage,
  access: Access,
): Response | undefined {
  if (!LOOPBACK.test(host)) return refuse(403, "The inspector answers only at 127.0.0.1 or localhost.");
  if (origin !== undefined && origin !== `http://${host}`)
    return refuse(403, "The inspector answers only its own page.");
  if (isLetIn(access, authorization)) return undefined;
  return refuse(401, "Log in as a user who may read every key. For the server's password, leave the name empty.", {
    "www-authenticate": 'Basic realm="valkey-search-emulator", charset="UTF-8"',
  });
}

async function questionOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((bytes += chunk.length) <= MOST_QUESTION_BYTES) chunks.push(chunk);
  if (bytes > MOST_QUESTION_BYTES) throw new BadQuestion("The question is too long.");
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new BadQuestion("The question must be JSON.");
  }
}

async function responseTo(request: IncomingMessage, { files, endpoints }: Site): Promise<Response> {
  const [path] = (request.url ?? "").split("?", 1);
  const [file, endpoint] = [files.get(path), endpoints.get(path)];
  if (file && /^(GET|HEAD)$/.test(request.method ?? "")) return { status: 200, ...file };
  if (!file && !endpoint) return refuse(404, "There is no such page.");
  if (!endpoint || request.method !== "POST")
    return refuse(405, "The method is not allowed here.", { allow: file ? "GET, HEAD" : "POST" });
  return { status: 200, type: "application/json", text: JSON.stringify(await endpoint(await questionOf(request))) };
}

/** Serves a site on loopback, to its own page only, and only to those who may read all the data. */
export async function serve(
  site: Site,
  port: number,
  { access, log }: { readonly access: Access; readonly log: Log },
): Promise<{ readonly port: number; readonly close: () => Promise<void> }> {
  function failure(error: unknown): Response {
    if (error instanceof BadQuestion) return refuse(400, error.message);
    log.warning("The inspector could not answer", { cause: messageOf(error) });
    return refuse(500, `The inspector could not answer: ${messageOf(error)}`);
  }

  const listener = createServer((request, response) => {
    const answering = Promise.resolve(objectionTo(request, access) ?? responseTo(request, site).catch(failure));
    void answering.then(({ status, type, text, headers }) =>
      response.writeHead(status, { ...ALWAYS, ...headers, "content-type": `${type}; charset=utf-8` }).end(text),
    );
  });
  await once(listener.listen({ host: "127.0.0.1", port, exclusive: true }), "listening").catch((error: unknown) => {
    throw new StructuredError("cannot listen", { "inspect-port": port, cause: messageOf(error) });
  });
  listener.on("error", (error) => log.warning("Cannot accept a connection", { cause: error.message }));
  return {
    port: (listener.address() as AddressInfo).port,
    async close() {
      listener.close().closeAllConnections();
      await once(listener, "close");
    },
  };
}
