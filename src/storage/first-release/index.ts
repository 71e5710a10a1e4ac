// A log holds commands as they were sent, and the first release read some of them otherwise than the real servers do.
// Its logs are repeated by its rules, so that they give the data that it had.
import type { Bytes } from "../../base/bytes.js";
import { isError, OK, type Reply } from "../../protocol/reply.js";
import type { Repetition, Rules } from "../replay.js";
import { repeatJsonWrite } from "./json-writes.js";
import { formerReading, type Reading } from "./readings.js";

/** A refused command has changed nothing, so it can be tried again. If no reading is taken, the first refusal stands. */
function inAnyReading(reading: Reading, repetition: Repetition): Reply {
  const reply = repetition.run(reading.argv, reading.flavor);
  const next = isError(reply) && formerReading(reading, reply.text, repetition.flavor);
  return next && !isError(inAnyReading(next, repetition)) ? OK : reply;
}

/** `passOver` hears of each write that cannot be repeated, unless a setting would cure that. */
export const firstReleaseRules =
  (passOver: (repetition: Repetition, refusal: Bytes) => void): Rules =>
  (repetition) => {
    const { db, flavor, argv } = repetition;
    if (/^JSON\./i.test(argv[0])) {
      if (!repeatJsonWrite(db, flavor, argv)) passOver(repetition, "the key holds no document");
      return OK;
    }
    const reply = inAnyReading(repetition, repetition);
    if (!isError(reply) || reply.text.includes("DB index is out of range")) return reply;
    passOver(repetition, reply.text);
    return OK;
  };
