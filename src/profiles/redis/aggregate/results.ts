import type { Bytes } from "../../../base/bytes.js";
import type { CommandError } from "../../../protocol/errors.js";
import type { ProtocolVersion, Reply } from "../../../protocol/reply.js";
import { copied, type DefectPolicy } from "../../defect.js";
import { rowsLostAfterError } from "../defects.js";
import { type Result, resultsReply, totalOf } from "../output.js";
import type { Request } from "../request/request.js";

/** The whole outcome of an FT.AGGREGATE. Redis makes rows as it sends them, which shows in its counts and errors. */
export interface Outcome {
  readonly results: readonly Result[];
  /** What ended them early. */
  readonly failure: CommandError | undefined;
  readonly warnings: readonly Bytes[];
  /** What Redis has counted once it has made the row at this place; past the last, all that it ever does. */
  countAt(place: number): number;
}

/** Hands out an outcome, all at once or to a cursor's reads. */
export class Results {
  isExhausted = false;
  private sent = 0;
  private counted = 0;

  constructor(
    private readonly request: Request,
    private readonly outcome: Outcome,
    private readonly policy: DefectPolicy,
  ) {}

  next(most: number, protocol: ProtocolVersion): Reply {
    const { request, outcome, sent, counted } = this;
    const results = outcome.results.slice(sent, sent + most);
    this.isExhausted = results.length < most;
    const failure = this.isExhausted ? outcome.failure : undefined;
    const waitsForAll = request.config.ON_TIMEOUT === "fail";
    if (failure && (waitsForAll || !copied(rowsLostAfterError, { failure, rows: results.length }, this.policy)))
      throw failure;

    this.sent += results.length;
    this.counted = outcome.countAt(this.isExhausted ? this.sent : this.sent - 1);
    // The count leads the reply in RESP2, and is sent as soon as there is one row. In RESP3 it goes on from there.
    const early = waitsForAll ? this.counted : outcome.countAt(sent);
    const total = totalOf(request, early - counted) + (protocol === 2 ? 0 : this.counted - early);
    return resultsReply(
      protocol,
      request,
      total,
      results,
      failure ? [failure.wireText] : sent === 0 ? outcome.warnings : [],
    );
  }
}
