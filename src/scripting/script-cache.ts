import type { Bytes } from "../base/bytes.js";
import type { Script } from "./script.js";

/** So many of the scripts that came by EVAL are kept; those from SCRIPT LOAD all stay. */
const MOST_EVICTABLE = 500;

/** The scripts that one server knows by their SHA-1. It needs no Lua. */
export class ScriptCache implements Iterable<Script> {
  evictions = 0;
  private readonly bySha = new Map<Bytes, Script>();
  /** Spares EVAL the hashing. */
  private readonly byBody = new Map<Bytes, Script>();
  /** Least recently used first. */
  private readonly evictable = new Set<Bytes>();
  /** It needs no moving to the end. */
  private lastUsed: Bytes | undefined;

  [Symbol.iterator](): Iterator<Script> {
    return this.bySha.values();
  }

  find(sha: Bytes): Script | undefined {
    return this.bySha.get(sha);
  }

  withBody(body: Bytes): Script | undefined {
    return this.byBody.get(body);
  }

  keep(script: Script): void {
    this.bySha.set(script.sha, script);
    this.byBody.set(script.body, script);
    this.evictable.delete(script.sha);
  }

  /** Returns the SHA-1 of the script that had to make room, if one did. */
  keepForNow(script: Script): Bytes | undefined {
    this.bySha.set(script.sha, script);
    this.byBody.set(script.body, script);
    this.lastUsed = script.sha;
    if (this.evictable.add(script.sha).size <= MOST_EVICTABLE) return undefined;
    this.evictions++;
    const [oldest] = this.evictable;
    this.evictable.delete(oldest);
    this.byBody.delete(this.bySha.get(oldest)?.body ?? "");
    this.bySha.delete(oldest);
    return oldest;
  }

  noteUse({ sha }: Script): void {
    if (sha !== this.lastUsed && this.evictable.delete(sha)) this.evictable.add(sha);
    this.lastUsed = sha;
  }

  clear(): void {
    this.bySha.clear();
    this.byBody.clear();
    this.evictable.clear();
  }
}
