import type { Documents } from "../../../search/documents.js";
import type { Config } from "../config.js";
import type { Census } from "./census.js";
import type { Forms } from "./forms.js";

/** While the clock stands still no collection is ever due. This bounds the terms that are kept for the sake of one. */
const MOST_UNUSED_TERMS = 10_000;

/** Redis's garbage collector, which looks now and then whether enough documents have been deleted or rewritten. */
export class Garbage {
  /** How many documents wait to be collected. */
  count = 0;
  private lastLook: number;

  constructor(
    private readonly documents: Documents,
    private readonly censuses: readonly Census[],
    private readonly forms: Forms,
    private readonly config: Config,
    private readonly clock: { readonly now: number },
    private readonly collected: () => void,
  ) {
    this.lastLook = clock.now;
  }

  /** To be called before a document is deleted or rewritten. */
  add(): void {
    this.collectIfDue();
    this.count++;
    if (!this.censuses.some(({ terms }) => terms.unused > Math.max(MOST_UNUSED_TERMS, terms.size))) return;
    for (const { terms } of this.censuses) terms.dropUnused();
    this.forms.forget();
    this.collect();
  }

  collectIfDue(): void {
    const { FORK_GC_RUN_INTERVAL, FORK_GC_CLEAN_THRESHOLD } = this.config;
    const interval = 1000 * FORK_GC_RUN_INTERVAL;
    const elapsed = this.clock.now - this.lastLook;
    if (elapsed < interval) return;
    this.lastLook += elapsed - (elapsed % interval);
    if (this.count > 0 && this.count >= FORK_GC_CLEAN_THRESHOLD) this.collect();
  }

  /** It changes no postings, so a query that has paused can go on. */
  collect(): void {
    const { documents } = this;
    for (const census of this.censuses) {
      census.reset();
      for (let doc = 0; doc < documents.idLimit; doc++) if (documents.isLive(doc)) census.count(doc);
    }
    this.count = 0;
    this.collected();
  }
}
