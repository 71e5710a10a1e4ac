/** The bytes are not what the format allows. Whoever knows where they came from words the error for the user. */
export class Malformed extends Error {}

/** The bytes end too early. The reader of a file then fetches more and tries again. */
export class Truncated extends Malformed {
  constructor() {
    super("it ends too early");
  }
}
