import { decodeUtf8, encodeUtf8 } from "../base/bytes.js";
import { messageOf } from "../base/errors.js";
import { CommandError } from "../protocol/errors.js";
import type { TokenizerChoice } from "../search/analysis/tokenizer.js";
import type { SearchModule } from "../profiles/module.js";
import type { Tokenizer } from "./api.js";

/** Registers a user's tokenizer, which deals in ordinary strings and may throw. */
export function registerTokenizer(search: SearchModule, tokenizer: Tokenizer): void {
  const { name, minVersion = 1, maxVersion = minVersion } = tokenizer;
  if (typeof name !== "string" || !/^[\w.-]+$/.test(name) || typeof tokenizer.tokenize !== "function")
    throw new TypeError("a tokenizer needs a name of letters, digits, '_', '.' and '-', and a tokenize function");
  search.tokenizers.register({
    name,
    minVersion,
    maxVersion,
    tokenize(text, { mode, version, stopWords }) {
      const isStopWord = (word: string): boolean => stopWords.has(encodeUtf8(word));
      try {
        return tokenizer.tokenize(decodeUtf8(text), { mode, version, isStopWord }).map((token) => {
          if (typeof token !== "string") throw new TypeError("a token must be a string");
          return encodeUtf8(token);
        });
      } catch (error) {
        const failure = `tokenizer ${name} failed: ${encodeUtf8(messageOf(error))}`;
        if (mode === "query") throw new CommandError("tokenizer failed", { name }, `ERR ${failure}`);
        // The key is written by now, and the other fields and indexes must still hear of it.
        search.warn("value-not-indexed", `A text is left out of its index because the ${failure}`);
        return [];
      }
    },
  });
}

/** As the registry's `choose`, with a refusal that a client can be given. */
export function chooseTokenizer({ tokenizers }: SearchModule, name: string, version?: number): TokenizerChoice {
  try {
    return tokenizers.choose(name, version);
  } catch (error) {
    throw new CommandError("no such tokenizer", { name }, `ERR ${messageOf(error)}`);
  }
}
