import manifest from "../../../package.json" with { type: "json" };
import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { monotonicMs } from "../../base/real-time.js";
import type { ArgReader } from "../../protocol/args.js";
import { type Reply, verbatim } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import type { NamedSettings } from "../../base/settings.js";
import type { BlockedClients } from "../../execution/blocked-clients.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { MemoryGuard } from "../../execution/memory.js";
import type { PubSub } from "../../execution/pubsub.js";
import type { Sessions } from "../../execution/sessions.js";
import type { Statistics } from "../../execution/statistics.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { SearchModule } from "../../profiles/module.js";
import type { Profile } from "../../profiles/profile.js";
import type { Storage } from "../../storage/storage.js";

/** INFO reports on nearly everything, and only reads. */
interface Parts {
  readonly settings: Readonly<Record<"port" | "tls-port" | "maxclients" | "maxmemory", number>>;
  readonly config: NamedSettings;
  readonly profile: Pick<Profile, "name" | "identity">;
  readonly clustered: boolean;
  readonly runId: string;
  readonly startedAt: number;
  readonly keyspace: Keyspace;
  readonly sessions: Sessions;
  readonly stats: Statistics;
  readonly blocked: Pick<BlockedClients, "size">;
  readonly pubsub: PubSub;
  readonly memory: Pick<MemoryGuard, "usedBytes">;
  readonly search: Pick<SearchModule, "info">;
  readonly storage: Pick<Storage, "info">;
}

/** A list stands for several lines of the same name. */
export type InfoLines = Readonly<Record<string, string | number | readonly string[]>>;

export const formatLines = (lines: InfoLines): Bytes =>
  Object.entries(lines)
    .flatMap(([name, values]) => [values].flat().map((value) => `${name}:${String(value).replace(/[\r\n]/g, " ")}\r\n`))
    .join("");

function human(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 5);
  return power === 0 ? `${bytes}B` : `${(bytes / 1024 ** power).toFixed(2)}${" KMGTP"[power]}`;
}

function serverSection({ profile, settings, clustered, runId, startedAt, keyspace }: Parts): InfoLines {
  const { identity } = profile;
  const isValkey = identity.server === "valkey";
  const uptime = Math.floor((monotonicMs() - startedAt) / 1000);
  return {
    redis_version: identity.redisVersion,
    ...(isValkey && { server_name: "valkey", valkey_version: identity.version }),
    [isValkey ? "server_mode" : "redis_mode"]: clustered ? "cluster" : "standalone",
    emulator_version: manifest.version,
    emulator_compat: profile.name,
    os: `${process.platform} ${process.arch}`,
    arch_bits: 64,
    process_id: process.pid,
    run_id: runId,
    tcp_port: settings.port || settings["tls-port"],
    server_time_usec: keyspace.now * 1000,
    uptime_in_seconds: uptime,
    uptime_in_days: Math.floor(uptime / 86_400),
  };
}

function memorySection({ memory: { usedBytes }, settings: { maxmemory }, config }: Parts): InfoLines {
  const resident = process.memoryUsage.rss();
  return {
    used_memory: usedBytes,
    used_memory_human: human(usedBytes),
    used_memory_rss: resident,
    used_memory_rss_human: human(resident),
    maxmemory,
    maxmemory_human: human(maxmemory),
    maxmemory_policy: config.find("maxmemory-policy")?.get() ?? "",
  };
}

/** In the real server's order. */
const SECTIONS: Readonly<Record<string, (parts: Parts) => InfoLines>> = {
  Server: serverSection,
  Clients: ({ sessions, settings, blocked, pubsub }) => ({
    connected_clients: sessions.size,
    maxclients: settings.maxclients,
    blocked_clients: blocked.size,
    pubsub_clients: [...sessions].filter((session) => pubsub.isSubscriber(session)).length,
  }),
  Memory: memorySection,
  Persistence: ({ storage }) => ({ loading: 0, async_loading: 0, ...storage.info() }),
  Stats: ({ stats, pubsub }) => ({
    total_connections_received: stats.connections,
    total_commands_processed: stats.commands,
    rejected_connections: stats.rejectedConnections,
    evicted_keys: 0,
    pubsub_channels: pubsub.channels.size,
    pubsub_patterns: pubsub.patterns.size,
    pubsubshard_channels: pubsub.shardChannels.size,
  }),
  Replication: ({ runId }) => ({ role: "master", connected_slaves: 0, master_replid: runId, master_repl_offset: 0 }),
  CPU() {
    const { system, user } = process.cpuUsage();
    return { used_cpu_sys: (system / 1e6).toFixed(6), used_cpu_user: (user / 1e6).toFixed(6) };
  },
  Modules: ({ profile }) => ({
    module: profile.identity.modules.map(
      ({ name, version }) => `name=${name},ver=${version},api=1,filters=0,usedby=[],using=[],options=[]`,
    ),
  }),
  Cluster: ({ clustered }) => ({ cluster_enabled: Number(clustered) }),
  Keyspace: ({ keyspace }) =>
    Object.fromEntries(
      keyspace.databases
        .filter(({ size }) => size > 0)
        .map(({ index, size, expiringCount }) => [`db${index}`, `keys=${size},expires=${expiringCount},avg_ttl=0`]),
    ),
  Search: ({ search }) => search.info(),
};

function info(_: Session, args: ArgReader, parts: Parts): Reply {
  const asked = new Set(args.done ? ["default"] : args.rest().map(lowerAscii));
  const isAsked = (title: string): boolean =>
    asked.has(title.toLowerCase()) ||
    asked.has("everything") ||
    // A module's own section is not part of "all".
    (title === "Search" ? asked.has("modules") : asked.has("all") || asked.has("default"));
  const sections = Object.entries(SECTIONS).filter(([title]) => isAsked(title));
  return verbatim(sections.map(([title, linesOf]) => `# ${title}\r\n${formatLines(linesOf(parts))}`).join("\r\n"));
}

export const infoHandlers: HandlersOf<Parts, Session> = { INFO: info };
