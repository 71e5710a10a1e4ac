import type { Bytes } from "../base/bytes.js";
import type { Warn, WarningCode } from "../search/warnings.js";

/** One way in which a real server contradicts its documentation. When the server is mended, the rule can be deleted. */
export interface Defect<Situation, Imitation> {
  readonly code: WarningCode;
  /** The sentence of the warning, if the defect bears on this situation. It changes nothing. */
  detect(situation: Situation): Bytes | undefined;
  /** What the real server makes of a situation in which the defect was detected. */
  imitate(situation: Situation): Imitation;
}

/** A query that runs once under each kind of policy gives both answers. */
export interface DefectPolicy {
  /** Whether to give the real server's answer, and not the documented one, where the two differ. */
  readonly copiesDefects: boolean;
  readonly warn: Warn;
}

/** Warns if the defect bears on the situation. Gives its imitation if that is wanted too, and otherwise nothing. */
export function copied<Situation, Imitation>(
  defect: Defect<Situation, Imitation>,
  situation: Situation,
  policy: DefectPolicy,
): Imitation | undefined {
  const sentence = defect.detect(situation);
  if (sentence === undefined) return undefined;
  policy.warn(defect.code, sentence);
  return policy.copiesDefects ? defect.imitate(situation) : undefined;
}
