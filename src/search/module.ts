import type { Bytes } from "../base/bytes.js";
import type { ReadWriteLock } from "../base/lock.js";
import { integerSetting, Settings } from "../base/settings.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { Profile } from "./profiles/profile.js";
import type { Warn } from "./warnings.js";

/** Everything about search that one server holds. */
export class SearchModule {
  /** Named without their `search.` prefix. */
  readonly settings = new Settings({ "max-indexes": integerSetting(1000, 1, 10_000_000) });
  warn: Warn = () => {};

  constructor(
    readonly keyspace: Keyspace,
    readonly profile: Profile,
  ) {}

  /** Whether paused work holds any index's lock. Cheap enough to ask before every write. */
  get busy(): boolean {
    return false;
  }

  /** The locks that a write to these keys needs, always in the same order; without keys, every lock. */
  locksFor(_db?: Database, _keys?: readonly Bytes[]): ReadWriteLock[] {
    return [];
  }

  /** The lines of INFO's search section. */
  info(): Record<string, string | number> {
    return { search_number_of_indexes: 0 };
  }

  /** Ends background work. */
  close(): void {}
}
