// The sections of INFO that count what has happened.
import { compareBytes } from "../../base/bytes.js";
import type { NamedSettings } from "../../base/settings.js";
import type { PubSub } from "../../execution/pubsub.js";
import type { Session } from "../../execution/session.js";
import type { Statistics } from "../../execution/statistics.js";
import type { Tracking } from "../../execution/tracking.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { ScriptCache } from "../../scripting/script-cache.js";

interface Parts {
  readonly stats: Statistics;
  readonly keyspace: Pick<Keyspace, "reads" | "expiredFields">;
  readonly pubsub: PubSub;
  readonly tracking: Tracking;
  readonly config: NamedSettings;
  readonly scriptCache: ScriptCache;
}

type Lines = Record<string, string | number>;

/** For what cannot happen here, and which dashboards read all the same. */
export const zeros = (names: string): Record<string, number> =>
  Object.fromEntries(names.split(" ").map((name) => [name, 0]));

const sum = (numbers: Iterable<number>): number => [...numbers].reduce((total, each) => total + each, 0);

export const statsLines = (
  { stats, keyspace, pubsub, scriptCache, tracking: { readers, prefixes } }: Parts,
  { flavor }: Pick<Session, "flavor">,
): Lines => ({
  total_connections_received: stats.connections,
  total_commands_processed: stats.commands,
  instantaneous_ops_per_sec: 0,
  total_net_input_bytes: stats.bytesIn,
  total_net_output_bytes: stats.bytesOut,
  rejected_connections: stats.rejectedConnections,
  ...zeros("sync_full sync_partial_ok sync_partial_err"),
  expired_keys: stats.expiredKeys,
  [flavor === "redis" ? "expired_subkeys" : "expired_fields"]: keyspace.expiredFields,
  ...zeros("evicted_keys evicted_clients"),
  evicted_scripts: scriptCache.evictions,
  keyspace_hits: keyspace.reads.hits,
  keyspace_misses: keyspace.reads.misses,
  pubsub_channels: pubsub.channels.size,
  pubsub_patterns: pubsub.patterns.size,
  pubsubshard_channels: pubsub.shardChannels.size,
  ...zeros("latest_fork_usec total_forks"),
  tracking_total_keys: readers.size,
  tracking_total_items: sum(Array.from(readers.allNames(), (key) => readers.membersOf(key).size)),
  tracking_total_prefixes: prefixes.size,
  total_error_replies: sum(stats.errorsByCode.values()),
  acl_access_denied_auth: stats.denials.auth,
  acl_access_denied_cmd: stats.denials.command,
  acl_access_denied_key: stats.denials.key,
  acl_access_denied_channel: stats.denials.channel,
  acl_access_denied_db: stats.denials.database,
});

export const commandLines = ({ stats }: Parts): Lines =>
  Object.fromEntries(
    Array.from(stats.byCommand, ([{ fullName }, { calls, microseconds, rejected, failed }]) => [
      `cmdstat_${fullName}`,
      `calls=${calls},usec=${microseconds},usec_per_call=${(microseconds / (calls || 1)).toFixed(2)},` +
        `rejected_calls=${rejected},failed_calls=${failed}`,
    ]),
  );

export const errorLines = ({ stats }: Parts): Lines =>
  Object.fromEntries(
    [...stats.errorsByCode]
      .sort(([a], [b]) => compareBytes(a, b))
      .map(([code, count]) => [`errorstat_${code.replace(/[#:\r\n]/g, "_")}`, `count=${count}`]),
  );

/** The power of two, in microseconds, that this share of the calls stayed under. */
function percentile(histogram: Float64Array, percent: number): number {
  let left = Math.max((sum(histogram) * percent) / 100, 1);
  return 2 ** histogram.findIndex((count) => (left -= count) <= 0);
}

export function latencyLines({ stats, config }: Parts): Lines {
  const percents = (config.find("latency-tracking-info-percentiles")?.get() ?? "").split(" ").filter(Boolean);
  const timed = [...stats.byCommand].filter(([, { histogram }]) => percents.length > 0 && sum(histogram) > 0);
  return Object.fromEntries(
    timed.map(([{ fullName }, { histogram }]) => [
      `latency_percentiles_usec_${fullName}`,
      percents.map((percent) => `p${percent}=${percentile(histogram, Number(percent)).toFixed(3)}`).join(","),
    ]),
  );
}
