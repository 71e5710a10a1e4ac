import type { Bytes } from "../base/bytes.js";
import { InvalidSetting, type Setting } from "../base/settings.js";
import type { EventClass, KeyspaceListener } from "../keyspace/changes.js";
import type { Database } from "../keyspace/database.js";
import type { PubSub } from "./pubsub.js";

const LETTERS: Readonly<Record<EventClass, string>> = {
  generic: "g",
  string: "$",
  list: "l",
  set: "s",
  hash: "h",
  zset: "z",
  stream: "t",
  expired: "x",
  module: "d",
  new: "n",
  miss: "m",
  silent: "-",
};

/** What `A` stands for. */
const ALL_CLASSES = "g$lshzxetd";

/** `notify-keyspace-events`, held with `A` spelled out and the letters in the order that CONFIG GET shows. */
export const notificationSetting: Setting<string> = {
  initial: "",
  format: (letters) => letters.replace(ALL_CLASSES, "A"),
  parse(text) {
    if (/[^Ag$lshzxeKEtmdn]/.test(text))
      throw new InvalidSetting("Invalid event class character. Use 'Ag$lshzxeKEtmdn'.");
    const wanted = text.replaceAll("A", ALL_CLASSES);
    return `${ALL_CLASSES}nKEm`.replace(/./g, (letter) => (wanted.includes(letter) ? letter : ""));
  },
};

/** Keyspace notifications: gathered as keys change, published when the change is committed. */
export class Notifications implements KeyspaceListener {
  private readonly pending: (readonly [channel: Bytes, message: Bytes, key: Bytes])[] = [];

  constructor(
    private readonly pubsub: PubSub,
    private readonly settings: { readonly "notify-keyspace-events": string },
  ) {}

  keyChanged(db: Database, key: Bytes, eventClass: EventClass, event: string): void {
    const letters = this.settings["notify-keyspace-events"];
    if (letters === "" || !letters.includes(LETTERS[eventClass])) return;
    if (letters.includes("K")) this.pending.push([`__keyspace@${db.index}__:${key}`, event, key]);
    if (letters.includes("E")) this.pending.push([`__keyevent@${db.index}__:${event}`, key, key]);
  }

  keyAdded(db: Database, key: Bytes): void {
    this.keyChanged(db, key, "new", "new");
  }

  keyMentioned(db: Database, key: Bytes, eventClass: EventClass, event: string): void {
    const isFirst = this.pending.length === 0;
    this.keyChanged(db, key, eventClass, event);
    // A read is no commit, and none may follow.
    if (isFirst && eventClass === "miss") this.publish();
  }

  publish(): void {
    if (this.pending.length === 0) return;
    for (const notification of this.pending.splice(0)) this.pubsub.notify(...notification);
  }
}
