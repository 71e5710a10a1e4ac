/**
 * The real servers' settings that have no meaning here, one to a row: the name and any alias, the values it takes,
 * its default (Valkey's/Redis's, where they differ), and marks.
 *
 * Values are `text`, choices such as `a|b` (with a `+`, several of them), or a range, of integers or of `bytes:`.
 * `fixed` and `protected` ones cannot be set by a client, CONFIG GET's patterns pass `hidden` ones over, and `valkey` or
 * `redis` is the only server to have it.
 */
export const INERT_TABLE = `
active-defrag-cycle-max                         1..99             25
active-defrag-cycle-min                         1..99             1
active-defrag-cycle-us                          0..100000         500       valkey
active-defrag-ignore-bytes                      bytes:1..         104857600
active-defrag-max-scan-fields                   1..               1000
active-defrag-threshold-lower                   0..1000           10
active-defrag-threshold-upper                   0..1000           100
active-expire-effort                            1..10             1
activedefrag                                    yes|no            no
activerehashing                                 yes|no            yes
always-show-logo                                yes|no            no        fixed
aof-disable-auto-gc                             yes|no            no        hidden
aof-load-corrupt-tail-max-size                  0..               0         redis
aof-load-truncated                              yes|no            yes
aof-rewrite-cpulist,aof_rewrite_cpulist         text              ""        fixed
aof-rewrite-incremental-fsync                   yes|no            yes
aof-timestamp-enabled                           yes|no            no
aof-use-rdb-preamble                            yes|no            yes
appenddirname                                   text              appendonlydir fixed
appendfilename                                  text              appendonly.aof fixed
appendonly                                      yes|no            no
bgsave-cpulist,bgsave_cpulist                   text              ""        fixed
bind-source-addr                                text              ""
bio-cpulist,bio_cpulist                         text              ""        fixed
cluster-allow-pubsubshard-when-down             yes|no            yes
cluster-allow-reads-when-down                   yes|no            no
cluster-allow-replica-migration                 yes|no            yes
cluster-announce-bus-port                       0..65535          0
cluster-announce-client-ipv4                    text              ""        valkey
cluster-announce-client-ipv6                    text              ""        valkey
cluster-announce-client-port                    0..65535          0         valkey
cluster-announce-client-tls-port                0..65535          0         valkey
cluster-announce-hostname                       text              ""
cluster-announce-human-nodename                 text              ""
cluster-announce-tls-port                       0..65535          0
cluster-blacklist-ttl                           0..               60        valkey
cluster-compatibility-sample-ratio              0..100            0         redis
cluster-config-file                             text              nodes.conf fixed
cluster-config-save-behavior                    sync|best-effort  sync      valkey
cluster-databases                               1..int            1         fixed valkey
cluster-link-sendbuf-limit                      bytes:0..         0
cluster-manual-failover-timeout                 1..int            5000      valkey
cluster-message-gossip-perc                     1..100            10        hidden valkey
cluster-migration-barrier                       0..int            1
cluster-node-timeout                            0..               15000
cluster-ping-interval                           0..               0         hidden
cluster-port                                    0..65535          0         fixed
cluster-preferred-endpoint-type                 ip|hostname|unknown-endpoint ip
cluster-replica-no-failover,cluster-slave-no-failover yes|no            no
cluster-replica-validity-factor,cluster-slave-validity-factor 0..int            10
cluster-slot-migration-handoff-max-lag-bytes    bytes:0..         1048576   redis
cluster-slot-migration-log-max-len              0..               1000      valkey
cluster-slot-migration-max-archived-tasks       1..int            32        hidden redis
cluster-slot-migration-sync-buffer-drain-timeout 0..               60000     hidden redis
cluster-slot-migration-write-pause-timeout      0..               10000     redis
cluster-slot-stats-enabled                      yes|no            no
crash-log-enabled                               yes|no            yes
crash-memcheck-enabled                          yes|no            yes
dbfilename                                      text              dump.rdb  protected
debug-context                                   text              ""        hidden valkey
disable-thp                                     yes|no            yes       fixed
dual-channel-replication-enabled                yes|no            no        valkey
dynamic-hz                                      yes|no            yes       redis
enable-debug-assert                             yes|no            no        fixed hidden valkey
enable-debug-command                            no|yes|local      no        fixed
enable-module-command                           no|yes|local      no        fixed
enable-protected-configs                        no|yes|local      no        fixed
extended-redis-compatibility                    yes|no            no        valkey
hash-seed                                       text              ""        fixed valkey
hide-user-data-from-log                         yes|no            yes/no
hz                                              0..int            10
ignore-warnings                                 text              ""
import-mode                                     yes|no            no        valkey
io-threads                                      1..256            1
io-threads-always-active                        yes|no            no        hidden valkey
jemalloc-bg-thread                              yes|no            yes
key-load-delay                                  -2147483648..int  0         hidden
key-memory-histograms                           yes|no            no        redis
latency-tracking-info-percentiles               percentiles       "50 99 99.9"
lazyexpire-nested-arbitrary-keys                yes|no            yes       hidden redis
lazyfree-lazy-eviction                          yes|no            yes/no
lazyfree-lazy-expire                            yes|no            yes/no
lazyfree-lazy-server-del                        yes|no            yes/no
lazyfree-lazy-user-del                          yes|no            yes/no
lazyfree-lazy-user-flush                        yes|no            yes/no
list-compress-depth                             0..int            0
loading-process-events-interval-bytes           1024..int         2097152/524288 hidden
locale-collate                                  text              ""
log-format                                      legacy|logfmt|json legacy    valkey
log-timestamp-format                            legacy|iso8601|milliseconds legacy    valkey
lookahead                                       1..int            16        redis
lua-enable-insecure-api,lua-enable-deprecated-api yes|no            no        protected hidden
max-new-connections-per-cycle                   1..1000           10
max-new-tls-connections-per-cycle               1..1000           1
maxmemory-clients                               share             0
maxmemory-eviction-tenacity                     0..100            10
maxmemory-samples                               1..64             5
min-io-threads-avoid-copy-reply                 0..int            7         hidden valkey
min-replicas-max-lag,min-slaves-max-lag         0..int            10
min-replicas-to-write,min-slaves-to-write       0..int            0
min-string-size-avoid-copy-reply                0..int            16384     hidden valkey
min-string-size-avoid-copy-reply-threaded       0..int            65536     hidden valkey
mptcp                                           yes|no            no        fixed valkey
no-appendfsync-on-rewrite                       yes|no            no
oom-score-adj                                   no|yes|relative|absolute no
oom-score-adj-values                            text              "0 200 800"
prefetch-batch-max-size                         0..128            16
primaryauth,masterauth                          text              ""
primaryuser,masteruser                          text              ""
proc-title-template                             text              "{title} {listen-addr} {server-mode}"
propagation-error-behavior                      ignore|panic|panic-on-replicas ignore
rdb-del-sync-files                              yes|no            no
rdb-key-save-delay                              -2147483648..int  0         hidden
rdb-save-incremental-fsync                      yes|no            yes
rdb-version-check                               strict|relaxed    strict    valkey
rdbchecksum                                     yes|no            yes       fixed
rdbcompression                                  yes|no            yes
rdma-bind                                       text              ""        valkey
rdma-completion-vector                          -1..1024          -1        fixed valkey
rdma-port                                       0..65535          0         valkey
rdma-rx-size                                    65536..16777216   1048576   fixed valkey
repl-backlog-size                               bytes:1..         10485760/1048576
repl-backlog-ttl                                0..               3600
repl-disable-tcp-nodelay                        yes|no            no
repl-diskless-load                              disabled|on-empty-db|swapdb|flush-before-load|flushdb disabled
repl-diskless-sync                              yes|no            yes
repl-diskless-sync-delay                        0..int            5
repl-diskless-sync-max-replicas                 0..int            0
repl-mptcp                                      yes|no            no        fixed valkey
repl-ping-replica-period,repl-ping-slave-period 1..int            10
repl-rdb-channel                                yes|no            yes       hidden redis
repl-timeout                                    1..int            60
replica-announce-ip,slave-announce-ip           text              ""
replica-announce-port,slave-announce-port       0..65535          0
replica-announced                               yes|no            yes
replica-full-sync-buffer-limit                  bytes:0..         0         redis
replica-ignore-disk-write-errors                yes|no            no
replica-ignore-maxmemory,slave-ignore-maxmemory yes|no            yes
replica-lazy-flush,slave-lazy-flush             yes|no            yes/no
replica-priority,slave-priority                 0..int            100
replica-read-only,slave-read-only               yes|no            yes
replica-serve-stale-data,slave-serve-stale-data yes|no            yes
replicaof,slaveof                               text              ""        fixed
sanitize-dump-payload                           no|yes|clients    no
save                                            saving            ""
server-cpulist,server_cpulist                   text              ""        fixed
set-proc-title                                  yes|no            yes       fixed
shutdown-on-sigint                              default|save|nosave|now|force|safe|failover+ default
shutdown-on-sigterm                             default|save|nosave|now|force|safe|failover+ default
shutdown-timeout                                0..int            10
slot-migration-max-failover-repl-bytes          bytes:-1..        0         valkey
socket-mark-id                                  0..uint           0         fixed
stop-writes-on-bgsave-error                     yes|no            yes
stream-idmp-duration                            1..86400          100       redis
stream-idmp-maxsize                             1..10000          100       redis
supervised                                      upstart|systemd|auto|no no        fixed
syslog-enabled                                  yes|no            no        fixed
syslog-facility                                 user|local0|local1|local2|local3|local4|local5|local6|local7 local0    fixed
syslog-ident                                    text              valkey/redis fixed
tcp-backlog                                     0..int            511       fixed
tcp-keepalive                                   0..int            300
tls-auth-clients-user                           CN|URI|off        off
tls-auto-reload-interval                        0..int            0         valkey
tls-client-cert-file                            text              ""
tls-client-key-file                             text              ""
tls-client-key-file-pass                        text              ""
tls-cluster                                     yes|no            no
tls-dh-params-file                              text              ""
tls-prefer-server-ciphers                       yes|no            no
tls-replication                                 yes|no            no
tls-session-cache-size                          0..int            20480
tls-session-cache-timeout                       0..int            300
tls-session-caching                             yes|no            yes
unixsocketgroup                                 text              ""        fixed valkey
use-exit-on-panic                               yes|no            no        hidden
watchdog-period                                 0..int            0         hidden
`;
