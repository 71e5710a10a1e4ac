// How the inspector reads a running server: without a trace, and without keeping its clients waiting.
import { ReadWriteLock } from "../base/lock.js";
import { LockedWork, type Work } from "../base/slices.js";
import type { SearchModule } from "../profiles/module.js";
import { reclaimingLists } from "../search/query/doc-list.js";
import type { SearchIndex } from "../search/search-index.js";
import type { Warn } from "../search/warnings.js";

export const PAGE_SIZE = 50;

/** The same module, on which a query counts for nothing and warns only us. */
export const unnoticed = (search: SearchModule, warn: Warn, copiesDefects = search.copiesDefects): SearchModule =>
  Object.create(search, {
    leavesTraces: { value: false },
    warn: { value: warn },
    copiesDefects: { value: copiesDefects },
  }) as SearchModule;

/** For work that can bear a write at any of its pauses. */
export const inSlices = async <T>(work: Work<T>): Promise<T> =>
  new LockedWork(work, new ReadWriteLock(), "read").runInSlices();

/** For work that needs the index to stand still. Writers wait for it, as they do for a client's query. */
export const whileStill = async <T>({ lock }: SearchIndex, work: Work<T>): Promise<T> =>
  new LockedWork(reclaimingLists(work), lock, "read").runInSlices();
