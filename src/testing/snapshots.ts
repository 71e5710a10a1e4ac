import type { Bytes } from "../base/bytes.js";
import type { CommitContext } from "../execution/commits.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { SearchModule } from "../profiles/module.js";
import type { Profile } from "../profiles/profile.js";
import { refusal } from "../protocol/errors.js";
import { Dump } from "../storage/dump.js";
import { Image } from "../storage/image.js";
import type { Replayer } from "../storage/replay.js";
import type { Storage } from "../storage/storage.js";
import { Snapshot } from "./snapshot.js";
import { chooseTokenizer } from "./tokenizers.js";

interface Parts {
  readonly profile: Pick<Profile, "name">;
  readonly keyspace: Keyspace;
  readonly search: SearchModule;
  readonly commits: CommitContext;
  readonly replayer: Replayer;
  readonly storage: Pick<Storage, "disk">;
  twin(): { readonly replayer: Replayer };
}

/** One server's snapshots by name, and their way back into it. */
export class Snapshots {
  readonly byName = new Map<Bytes, Snapshot>();
  /** The version of the commit that last restored each. */
  private readonly restoredAs = new WeakMap<Snapshot, number>();

  constructor(private readonly parts: Parts) {}

  save(name: Bytes): void {
    const { profile, keyspace, search } = this.parts;
    this.byName.set(name, new Snapshot(profile.name, new Image(keyspace, search, "finished"), keyspace.clock));
  }

  /** Throws if this server would not take it. Every refusal is made here, where nothing has changed yet. */
  check(name: Bytes): void {
    const snapshot = this.named(name);
    if (this.isInPlace(snapshot)) return;
    const { profile, image } = snapshot.open();
    if (profile !== this.parts.profile.name) throw refusal(`the snapshot is of the ${profile} profile`);
    if (image.highestDatabase >= this.parts.keyspace.databases.length)
      throw refusal("the snapshot needs more databases: raise the setting databases");
    for (const { tokenizer } of image.definitions)
      if (tokenizer) chooseTokenizer(this.parts.search, tokenizer.name, tokenizer.version);
    if (image.definitions.length > 0) this.parts.twin().replayer.rehearse(image);
  }

  /** Replaces the data with a checked snapshot's, as part of the commit that is under way. */
  restore(name: Bytes): void {
    const { keyspace, commits, replayer, storage } = this.parts;
    const snapshot = this.named(name);
    const { image, setClock } = snapshot.open();
    setClock(keyspace.clock);
    keyspace.tick();
    if (this.isInPlace(snapshot)) return;
    replayer.restore(image);
    keyspace.expireDue();
    if (storage.disk) this.logEverything();
    this.restoredAs.set(snapshot, commits.version + 1);
  }

  private named(name: Bytes): Snapshot {
    const snapshot = this.byName.get(name);
    if (!snapshot) throw refusal("no such snapshot");
    return snapshot;
  }

  /** After a test that only read, the data is still that of the snapshot. */
  private isInPlace(snapshot: Snapshot): boolean {
    return this.restoredAs.get(snapshot) === this.parts.commits.version;
  }

  /** Keys are put back without commands, so the data folder's log has to be told what there is now. */
  private logEverything(): void {
    const { keyspace, search, commits } = this.parts;
    for (const argv of [["FLUSHALL"], ...keyspace.libraries.flushCommands]) commits.record(0, argv);
    for (const { db, argv } of new Dump(keyspace, search).writes()) commits.record(db, argv);
  }
}
