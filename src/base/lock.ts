export type LockMode = "read" | "write";

interface Waiter {
  readonly mode: LockMode;
  readonly grant: () => void;
}

/** Many readers or one writer, served in order of arrival so that neither starves. */
export class ReadWriteLock {
  private readers = 0;
  private writing = false;
  private readonly waiting: Waiter[] = [];

  get held(): boolean {
    return this.writing || this.readers > 0;
  }

  /** Returns nothing when the lock was free and is now the caller's; otherwise a promise of its turn. */
  acquire(mode: LockMode): Promise<void> | undefined {
    if (this.waiting.length === 0 && this.tryTake(mode)) return undefined;
    return new Promise((grant) => this.waiting.push({ mode, grant }));
  }

  release(): void {
    if (this.writing) this.writing = false;
    else this.readers--;
    while (this.waiting.length > 0 && this.tryTake(this.waiting[0].mode)) this.waiting.shift()?.grant();
  }

  private tryTake(mode: LockMode): boolean {
    if (mode === "write" ? this.held : this.writing) return false;
    if (mode === "write") this.writing = true;
    else this.readers++;
    return true;
  }
}
