import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import type { TagField } from "../../../search/schema.js";
import type { Defect } from "../../defect.js";
import { splitTags } from "../indexing/rules.js";

/** One value of a TAG field replaces another. */
interface TagChange {
  readonly key: Bytes;
  readonly field: TagField;
  readonly before: Bytes;
  readonly after: Bytes;
  /** The tags under which the key is found so far. */
  readonly indexed: readonly Bytes[];
}

/** The module compares the two values as written, adds the new tags and then removes the old, both in lower case. */
function tagsLeft({ field, before, after, indexed }: TagChange): Bytes[] {
  const [old, fresh] = [before, after].map((value) => splitTags(value, { ...field, caseSensitive: true }));
  const removed = old.filter((tag) => !fresh.includes(tag)).map(lowerAscii);
  const added = fresh.filter((tag) => !old.includes(tag)).map(lowerAscii);
  return [...new Set([...indexed, ...added])].filter((tag) => !removed.includes(tag));
}

export const tagLostOnCaseChange: Defect<TagChange, readonly Bytes[]> = {
  code: "tag-lost-on-case-change",
  detect(change) {
    const { key, field, after } = change;
    if (field.caseSensitive) return undefined;
    const left = tagsLeft(change);
    const lost = splitTags(after, field).find((tag) => !left.includes(tag));
    return (
      lost &&
      `Valkey Search no longer finds ${key} by the tag "${lost}" once a write has changed only the case of that tag; ` +
        `keep to one spelling, or delete ${field.identifier} first.`
    );
  },
  imitate: tagsLeft,
};
