import type { Server as Listener, ServerOpts, Socket } from "node:net";
import type * as Tls from "node:tls";
import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import { lazyPackage } from "../base/lazy.js";
import type { ServerSettings } from "./config/settings.js";
import type { Log } from "../base/log.js";

const tls = lazyPackage<typeof Tls>("node:tls");

const read = (path: Bytes): Promise<Buffer> => files().readFile(decodeUtf8(path));

async function readAuthorities({
  "tls-ca-cert-file": file,
  "tls-ca-cert-dir": folder,
}: ServerSettings): Promise<Buffer[]> {
  const entries = folder ? await files().readdir(decodeUtf8(folder), { withFileTypes: true, encoding: "latin1" }) : [];
  const paths = entries.filter((entry) => !entry.isDirectory()).map(({ name }) => `${folder}/${name}`);
  return Promise.all((file ? [file, ...paths] : paths).map(read));
}

async function readOptions(settings: ServerSettings): Promise<Tls.TlsOptions> {
  const clients = settings["tls-auth-clients"];
  if (!settings["tls-cert-file"] || !settings["tls-key-file"])
    throw new Error("tls-port needs tls-cert-file and tls-key-file");
  const ca = await readAuthorities(settings);
  if (clients !== "no" && ca.length === 0)
    throw new Error("tls-auth-clients needs tls-ca-cert-file or tls-ca-cert-dir, unless it is 'no'");
  const versions = settings["tls-protocols"];
  return {
    ca,
    cert: await read(settings["tls-cert-file"]),
    key: await read(settings["tls-key-file"]),
    passphrase: decodeUtf8(settings["tls-key-file-pass"]),
    requestCert: clients !== "no",
    rejectUnauthorized: clients === "yes",
    minVersion: versions.at(0),
    maxVersion: versions.at(-1),
    ciphers: [settings["tls-ciphersuites"], settings["tls-ciphers"]].filter(Boolean).join(":") || undefined,
  };
}

/** Reads and checks the certificates, and returns a maker of listeners that use them. */
export async function createTlsListener(
  settings: ServerSettings,
  log: Log,
  socketOptions: ServerOpts,
  accept: (socket: Socket) => void,
): Promise<() => Listener> {
  let options: Tls.TlsOptions;
  try {
    options = await readOptions(settings);
    tls().createSecureContext(options);
  } catch (error) {
    throw new StructuredError("cannot set up TLS", { cause: messageOf(error) });
  }
  // An optional certificate may be missing, but not wrong.
  const isTrusted = (socket: Tls.TLSSocket): boolean => socket.authorized || !socket.getPeerX509Certificate();
  return () =>
    tls()
      .createServer({ ...socketOptions, ...options }, (socket) =>
        isTrusted(socket) ? accept(socket) : socket.destroy(),
      )
      .on("tlsClientError", (error, socket) => {
        log.verbose("TLS handshake failed", { cause: error.message });
        socket.destroy();
      });
}
