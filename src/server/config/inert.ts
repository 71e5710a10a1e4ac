// Settings of the real server that have no meaning here. Knowing them lets its config files work unchanged, and
// lets us tell them from misspelt names. CONFIG remembers their values, and nothing else reads them.
import { booleanSetting, type Definitions, immutable, type Setting, textSetting } from "../../base/settings.js";

const ON = `activerehashing aof-load-truncated aof-rewrite-incremental-fsync aof-use-rdb-preamble
  cluster-allow-pubsubshard-when-down cluster-allow-replica-migration crash-log-enabled
  crash-memcheck-enabled disable-thp dynamic-hz hide-user-data-from-log jemalloc-bg-thread latency-tracking
  lazyfree-lazy-eviction lazyfree-lazy-expire lazyfree-lazy-server-del lazyfree-lazy-user-del lazyfree-lazy-user-flush
  rdb-save-incremental-fsync rdbchecksum rdbcompression repl-diskless-sync replica-announced replica-ignore-maxmemory
  replica-lazy-flush replica-read-only replica-serve-stale-data set-proc-title slave-ignore-maxmemory slave-lazy-flush
  slave-read-only slave-serve-stale-data stop-writes-on-bgsave-error tls-session-caching`;

const OFF = `activedefrag always-show-logo aof-disable-auto-gc aof-timestamp-enabled appendonly
  cluster-allow-reads-when-down cluster-replica-no-failover cluster-slave-no-failover cluster-slot-stats-enabled
  dual-channel-replication-enabled enable-debug-assert extended-redis-compatibility import-mode
  io-threads-do-reads lua-enable-insecure-api mptcp no-appendfsync-on-rewrite rdb-del-sync-files
  repl-disable-tcp-nodelay repl-mptcp replica-ignore-disk-write-errors syslog-enabled tls-cluster
  tls-prefer-server-ciphers tls-replication`;

const VALUES = `acl-pubsub-default=resetchannels acllog-max-len=128 active-defrag-cycle-max=25
  active-defrag-cycle-min=1 active-defrag-cycle-us=500 active-defrag-ignore-bytes=104857600
  active-defrag-max-scan-fields=1000 active-defrag-threshold-lower=10 active-defrag-threshold-upper=100
  active-expire-effort=1 availability-zone bind-source-addr cluster-announce-bus-port=0 cluster-announce-client-ipv4
  cluster-announce-client-ipv6 cluster-announce-hostname cluster-announce-human-nodename cluster-announce-tls-port=0
  cluster-blacklist-ttl=60 cluster-databases=1 cluster-link-sendbuf-limit=0 cluster-manual-failover-timeout=5000
  cluster-migration-barrier=1 cluster-node-timeout=15000 cluster-port=0 cluster-preferred-endpoint-type=ip
  cluster-replica-validity-factor=10 cluster-slave-validity-factor=10 commandlog-execution-slower-than=10000
  commandlog-large-reply-max-len=128 commandlog-large-request-max-len=128 commandlog-reply-larger-than=1048576
  commandlog-request-larger-than=1048576 commandlog-slow-execution-max-len=128 events-per-io-thread=2 hz=10
  ignore-warnings io-threads=1 latency-monitor-threshold=0
  latency-tracking-info-percentiles list-compress-depth=0 locale-collate log-format=legacy log-timestamp-format=legacy
  masterauth masteruser max-new-connections-per-cycle=10 max-new-tls-connections-per-cycle=1 maxmemory-clients=0
  maxmemory-eviction-tenacity=10 maxmemory-samples=5 min-replicas-max-lag=10 min-replicas-to-write=0
  min-slaves-max-lag=10 min-slaves-to-write=0 oom-score-adj=no oom-score-adj-values prefetch-batch-max-size=16
  primaryauth primaryuser proc-title-template propagation-error-behavior=ignore rdb-version-check=strict
  repl-backlog-size=10485760 repl-backlog-ttl=3600 repl-diskless-load=disabled repl-diskless-sync-delay=5
  repl-diskless-sync-max-replicas=0 repl-ping-replica-period=10 repl-ping-slave-period=10 repl-timeout=60
  replica-announce-ip replica-announce-port=0 replica-priority=100 sanitize-dump-payload=no save
  shutdown-on-sigint=default shutdown-on-sigterm=default shutdown-timeout=10 slave-announce-ip slave-announce-port=0
  slave-priority=100 slowlog-log-slower-than=10000 slowlog-max-len=128 tcp-keepalive=300 tls-session-cache-size=20480
  tls-session-cache-timeout=300 tracking-table-max-keys=1000000`;

const START_UP_VALUES = `aclfile aof-rewrite-cpulist aof_rewrite_cpulist appenddirname=appendonlydir
  appendfilename=appendonly.aof bgsave-cpulist bgsave_cpulist bio-cpulist bio_cpulist cluster-config-file=nodes.conf
  dbfilename=dump.rdb enable-debug-command=no enable-module-command=no enable-protected-configs=no replicaof
  server-cpulist server_cpulist slaveof socket-mark-id=0 supervised=no syslog-facility=local0 syslog-ident=valkey
  tcp-backlog=511 tls-client-cert-file tls-client-key-file tls-client-key-file-pass tls-dh-params-file unixsocketgroup`;

/** Lines of a config file that are not settings, and so unknown to CONFIG. */
export const INERT_DIRECTIVES: ReadonlySet<string> = new Set(["loadmodule"]);

const define = (list: string, make: (initial: string) => Setting<unknown>): [string, Setting<unknown>][] =>
  list.split(/\s+/).map((entry) => {
    const [name, initial = ""] = entry.split("=");
    return [name, make(initial)];
  });

export const inertSettings = (): Definitions =>
  Object.fromEntries([
    ...define(ON, () => booleanSetting(true)),
    ...define(OFF, () => booleanSetting(false)),
    ...define(VALUES, textSetting),
    ...define(START_UP_VALUES, (initial) => immutable(textSetting(initial))),
  ]);
