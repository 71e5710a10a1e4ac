// Redis finds the matches of a conjunction by asking its parts in turn to skip to a document. A part that lacks it lands
// further on, and the others then follow it there. A union that has landed in this way reports only the first of its
// branches that match. So in `running shoes` most hits score for one of the words without its stem, and which word that
// is depends on the documents that were written before.
import { lowerBound } from "../../../base/int-lists.js";
import { type DocList, integersFor, NO_DOCS, select } from "../../../search/query/doc-list.js";
import type { Ages } from "../indexing/ages.js";
import type { Frog } from "./frogs.js";
import { END } from "./rank-set.js";

/** Looking a document up among ranks takes about as long as scoring so many needlessly. */
const SEARCH_RATIO = 3;

/** Anything that takes part. */
export interface Player {
  newFrog(game: Leapfrog): Frog;
}

/** Plays a query through, once it is asked, to learn which of its clauses speak for each hit. */
export class Leapfrog {
  private readonly frogs = new Map<Player, Frog>();

  constructor(
    private readonly root: Player,
    readonly ages: Ages,
    /** Whether the hits are wanted too. Otherwise it may take more for hits than there are. */
    private readonly findsHits: boolean,
    /** To look up this document alone, as Redis does to highlight it. */
    private readonly only?: number,
  ) {}

  /** For a player that makes the frogs of its parts. */
  enlist(player: Player): Frog {
    const frog = player.newFrog(this);
    this.frogs.set(player, frog);
    return frog;
  }

  /** Whether it makes a difference that the player refuses a document which all its parts have. */
  heeds(player: Player): boolean {
    return this.findsHits || player !== this.root;
  }

  /** Whether the player is all that there is to the game, and goes through the ids in their order. */
  isPredictableFor(player: Player): boolean {
    return !this.heeds(player) && this.only === undefined && this.ages.followIds;
  }

  /** Its frog when the game is over. */
  frogOf(player: Player): Frog {
    if (this.frogs.size === 0) this.play(this.enlist(this.root));
    return this.frogs.get(player) as Frog;
  }

  spokenForBy(player: Player, docs: DocList): DocList {
    return this.shareOf(docs, this.frogOf(player).spokenFor);
  }

  /** Those of the documents that have these ranks, and perhaps other hits that do, if there are not many more of those. */
  shareOf(docs: DocList, ranks: readonly number[]): DocList {
    return this.docsAt(ranks, docs.length === 1 || docs.length * SEARCH_RATIO < ranks.length ? docs : undefined);
  }

  /** The live documents of these ranks, which ascend. */
  docsAt(ranks: readonly number[], among?: DocList): DocList {
    const { ages } = this;
    if (ranks.length === 0) return NO_DOCS;
    const isAmongRanks = (rank: number): boolean => ranks[lowerBound(ranks, rank, 0, ranks.length)] === rank;
    if (among) return select(among, (doc) => isAmongRanks(ages.ranks.get(doc)));
    const docs = integersFor(ranks);
    for (let at = 0; at < ranks.length; at++) docs[at] = ages.docAt(ranks[at]) as number;
    return docs;
  }

  private play(frog: Frog): void {
    const { ages, only } = this;
    if (only === undefined) {
      for (frog.next(); frog.rank < END; frog.next()) if (ages.docAt(frog.rank) !== undefined) frog.speakFor(frog.rank);
    } else if (frog.reaches(ages.ranks.get(only))) frog.speakFor(frog.rank);
  }
}
