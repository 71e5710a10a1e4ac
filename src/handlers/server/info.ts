import manifest from "../../../package.json" with { type: "json" };
import { type Bytes, encodeUtf8, lowerAscii } from "../../base/bytes.js";
import { lazyPackage } from "../../base/lazy.js";
import { monotonicMs } from "../../base/real-time.js";
import type { ArgReader } from "../../protocol/args.js";
import { type Reply, verbatim } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import type { NamedSettings } from "../../base/settings.js";
import type { BlockedClients } from "../../execution/blocked-clients.js";
import type { HandlersOf } from "../../execution/handler.js";
import { EMPTY_SERVER_BYTES, type MemoryGuard } from "../../execution/memory.js";
import type { PubSub } from "../../execution/pubsub.js";
import type { Sessions } from "../../execution/sessions.js";
import type { Statistics } from "../../execution/statistics.js";
import { sizeOfDocument } from "../../json/valkey/size.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { SearchModule } from "../../profiles/module.js";
import type { Profile } from "../../profiles/profile.js";
import type { Storage } from "../../storage/storage.js";
import type { Pause } from "../../execution/pause.js";
import type { Tracking } from "../../execution/tracking.js";
import type { Watches } from "../../execution/watches.js";
import type { ScriptCache } from "../../scripting/script-cache.js";
import { commandLines, errorLines, latencyLines, statsLines, zeros } from "./info-stats.js";

const os = lazyPackage<{ totalmem(): number }>("node:os");

/** INFO reports on nearly everything, and only reads. */
interface Parts {
  readonly settings: Readonly<Record<"port" | "tls-port" | "maxclients" | "maxmemory", number>>;
  readonly config: NamedSettings & { readonly file: string | undefined };
  readonly profile: Pick<Profile, "name" | "identity">;
  readonly clustered: boolean;
  readonly runId: string;
  readonly startedAt: number;
  readonly keyspace: Keyspace;
  readonly sessions: Sessions;
  readonly stats: Statistics;
  readonly blocked: Pick<BlockedClients, "size" | "keyCount" | "neededKeyCount">;
  readonly watches: Pick<Watches, "countFor" | "keyCount">;
  readonly pause: Pick<Pause, "state">;
  readonly tracking: Tracking;
  readonly scriptCache: ScriptCache;
  readonly pubsub: PubSub;
  readonly memory: Pick<MemoryGuard, "usedBytes" | "peakBytes">;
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

function serverSection(
  { profile, settings, clustered, runId, startedAt, keyspace, config }: Parts,
  { shard }: Session,
): InfoLines {
  const { identity } = profile;
  const isValkey = identity.server === "valkey";
  const uptime = Math.floor((monotonicMs() - startedAt) / 1000);
  return {
    redis_version: identity.redisVersion,
    ...(isValkey && { server_name: "valkey", valkey_version: identity.version }),
    redis_git_sha1: "00000000",
    redis_git_dirty: 0,
    [isValkey ? "server_mode" : "redis_mode"]: clustered ? "cluster" : "standalone",
    emulator_version: manifest.version,
    emulator_compat: profile.name,
    os: `${process.platform} ${process.arch}`,
    arch_bits: 64,
    process_id: process.pid,
    process_supervised: "no",
    run_id: shard?.nodeId ?? runId,
    tcp_port: shard ? shard.port || shard.tlsPort : settings.port || settings["tls-port"],
    server_time_usec: keyspace.now * 1000,
    uptime_in_seconds: uptime,
    uptime_in_days: Math.floor(uptime / 86_400),
    hz: 10,
    configured_hz: 10,
    lru_clock: Math.floor(keyspace.now / 1000) % 2 ** 24,
    executable: encodeUtf8(process.execPath),
    config_file: encodeUtf8(config.file ?? ""),
    io_threads_active: 0,
    ...(isValkey && { availability_zone: config.find("availability-zone")?.get() ?? "" }),
  };
}

function memorySection({
  memory: { usedBytes, peakBytes },
  settings: { maxmemory },
  config,
  scriptCache,
  keyspace,
}: Parts): InfoLines {
  const resident = process.memoryUsage.rss();
  return {
    used_memory: usedBytes,
    used_memory_human: human(usedBytes),
    used_memory_rss: resident,
    used_memory_rss_human: human(resident),
    used_memory_peak: peakBytes,
    used_memory_peak_human: human(peakBytes),
    used_memory_peak_perc: `${((100 * usedBytes) / peakBytes).toFixed(2)}%`,
    total_system_memory: os().totalmem(),
    total_system_memory_human: human(os().totalmem()),
    used_memory_startup: EMPTY_SERVER_BYTES,
    used_memory_dataset: usedBytes - EMPTY_SERVER_BYTES,
    number_of_cached_scripts: [...scriptCache].length,
    number_of_functions: keyspace.libraries.functionCount,
    number_of_libraries: keyspace.libraries.all.length,
    maxmemory,
    maxmemory_human: human(maxmemory),
    maxmemory_policy: config.find("maxmemory-policy")?.get() ?? "",
    mem_fragmentation_ratio: (resident / usedBytes).toFixed(2),
    mem_fragmentation_bytes: resident - usedBytes,
    mem_allocator: "libc",
    ...zeros("active_defrag_running lazyfree_pending_objects lazyfreed_objects"),
  };
}

function keyspaceSection({ keyspace }: Parts, { shard, flavor }: Session): InfoLines {
  const lines = keyspace.databases.flatMap((db) => {
    const held = shard && db.keys().filter((key) => shard.holds(key));
    const keys = held?.length ?? db.size;
    const expires = held?.filter((key) => db.expiresAt(key) !== undefined).length ?? db.expiringCount;
    const hashes = db.keysWithExpiringFields.filter((key) => shard?.holds(key) ?? true).length;
    const fields = `${flavor === "redis" ? "subexpiry" : "keys_with_volatile_items"}=${hashes}`;
    return keys > 0 ? [[`db${db.index}`, `keys=${keys},expires=${expires},avg_ttl=0,${fields}`]] : [];
  });
  return Object.fromEntries(lines) as InfoLines;
}

function jsonSection({ keyspace }: Parts): InfoLines {
  const values = keyspace.databases.flatMap((db) => db.keys().map((key) => db.peek(key)));
  const sizes = values.flatMap((value) => (value instanceof JsonDocument ? [sizeOfDocument(value.root)] : []));
  return { json_total_memory_bytes: sizes.reduce((sum, size) => sum + size, 0), json_num_documents: sizes.length };
}

function clientsSection({ sessions, settings, blocked, pubsub, watches, tracking, pause, profile }: Parts): InfoLines {
  const count = (test: (session: Session) => boolean): number => [...sessions].filter(test).length;
  const { actions, remainingMs, heldClients } = pause.state;
  return {
    connected_clients: sessions.size,
    cluster_connections: 0,
    maxclients: settings.maxclients,
    ...zeros("client_recent_max_input_buffer client_recent_max_output_buffer"),
    blocked_clients: blocked.size + heldClients,
    tracking_clients: tracking.clients.size,
    pubsub_clients: count((session) => pubsub.isSubscriber(session)),
    watching_clients: count((session) => watches.countFor(session) > 0),
    total_watched_keys: watches.keyCount,
    total_blocking_keys: blocked.keyCount,
    total_blocking_keys_on_nokey: blocked.neededKeyCount,
    ...(profile.identity.server === "valkey" && {
      paused_reason: actions === "none" ? "none" : "client_pause",
      paused_actions: actions,
      paused_timeout_milliseconds: remainingMs,
    }),
  };
}

/** In the real server's order. */
const SECTIONS: Readonly<Record<string, (parts: Parts, session: Session) => InfoLines>> = {
  Server: serverSection,
  Clients: clientsSection,
  Memory: memorySection,
  Persistence: ({ storage }) => ({ loading: 0, async_loading: 0, ...storage.info() }),
  Stats: statsLines,
  Replication: ({ runId }) => ({
    role: "master",
    connected_slaves: 0,
    master_failover_state: "no-failover",
    master_replid: runId,
    master_replid2: "0".repeat(40),
    master_repl_offset: 0,
    second_repl_offset: -1,
    repl_backlog_active: 0,
  }),
  CPU() {
    const { system, user } = process.cpuUsage();
    return { used_cpu_sys: (system / 1e6).toFixed(6), used_cpu_user: (user / 1e6).toFixed(6) };
  },
  Modules: ({ profile }) => ({
    module: profile.identity.modules.map(
      ({ name, version }) => `name=${name},ver=${version},api=1,filters=0,usedby=[],using=[],options=[]`,
    ),
  }),
  Commandstats: commandLines,
  Errorstats: errorLines,
  Latencystats: latencyLines,
  Cluster: ({ clustered }) => ({ cluster_enabled: Number(clustered) }),
  Keyspace: keyspaceSection,
};

function info(session: Session, args: ArgReader, parts: Parts): Reply {
  const asked = new Set(args.done ? ["default"] : args.rest().map(lowerAscii));
  const isAsked = (title: string): boolean =>
    asked.has(title.toLowerCase()) ||
    asked.has("everything") ||
    asked.has("all") ||
    (asked.has("default") && !/^(Command|Latency)stats$/.test(title));
  const ofCore = Object.entries(SECTIONS).flatMap(([title, linesOf]) =>
    isAsked(title) ? [[title, linesOf(parts, session)] as const] : [],
  );
  // A module's own sections are not part of "all".
  const wantsModule = ["everything", "modules", "search"].some((name) => asked.has(name));
  const namesOne = [...asked].some((name) => name.startsWith("search_"));
  const ofModule = Object.entries(wantsModule || namesOne ? parts.search.info() : {});
  const wantsJson = ["everything", "modules", "json", "json_core_metrics"].some((name) => asked.has(name));
  const ofJson = wantsJson && session.flavor === "valkey" ? [["json_core_metrics", jsonSection(parts)] as const] : [];
  const sections = [...ofCore, ...ofModule.filter(([title]) => wantsModule || asked.has(title)), ...ofJson];
  return verbatim(sections.map(([title, lines]) => `# ${title}\r\n${formatLines(lines)}`).join("\r\n"));
}

export const infoHandlers: HandlersOf<Parts, Session> = { INFO: info };
