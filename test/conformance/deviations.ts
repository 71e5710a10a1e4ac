/** A recorded reply that the emulator does not give. The replay fails if one of these begins to agree. */
export interface Deviation {
  profile: string;
  suite: string;
  case: string;
  /** Counted from 0. */
  step: number;
  reason: string;
}

export const DEVIATIONS: Deviation[] = [];
