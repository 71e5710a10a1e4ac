import { unixMs } from "../base/real-time.js";
import type { Clock } from "../keyspace/clock.js";
import type { ProfileName } from "../profiles/identity.js";
import type { Image } from "../storage/image.js";
import type * as Api from "./api.js";

interface Contents {
  readonly profile: ProfileName;
  readonly image: Image;
  readonly setClock: (clock: Clock) => void;
}

/** Returns what puts a clock at the same standstill, or as far from the real time. */
function saveClock(saved: Clock): (clock: Clock) => void {
  const { frozen } = saved;
  const offset = saved.now() - (frozen ? 0 : unixMs());
  return (clock) => {
    clock.reset();
    if (frozen) clock.freeze();
    clock.set(offset + (frozen ? 0 : unixMs()));
  };
}

/** All keys and index definitions of a server at one moment. Nothing changes it, and it holds no server. */
export class Snapshot implements Api.Snapshot {
  readonly [Symbol.toStringTag] = "Snapshot";
  // Private at run time too, so that a test runner that prints one does not print the data.
  readonly #contents: Contents;

  constructor(profile: ProfileName, image: Image, clock: Clock) {
    this.#contents = { profile, image, setClock: saveClock(clock) };
  }

  open(): Contents {
    return this.#contents;
  }
}
