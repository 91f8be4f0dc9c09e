import type { Region } from "../../rows/workspace.ts";

/** Each lock has a cache line to itself. */
export const LOCK_BYTES = 64;
const LOCK_WORDS = LOCK_BYTES / 4;

const FREE = 0;
const HELD = 1;
const HELD_AND_WANTED = 2;

/**
 * Locks in shared memory. A thread that fails never releases its lock, but its failure ends the run and all who wait.
 */
export class Locks {
  readonly #words: Int32Array;

  constructor(memory: SharedArrayBuffer, { offset, bytes }: Region) {
    this.#words = new Int32Array(memory, offset, bytes / 4);
  }

  /** Calls `use` for each lock that is `wanted`, while holding it. Those that are free go first. */
  holdEach(wanted: (lock: number) => boolean, use: (lock: number) => void): void {
    const busy: number[] = [];
    for (let lock = 0; lock < this.#words.length / LOCK_WORDS; lock++) {
      if (!wanted(lock)) continue;
      if (this.#tryToTake(lock)) this.#useAndRelease(lock, use);
      else busy.push(lock);
    }
    for (const lock of busy) {
      this.#take(lock);
      this.#useAndRelease(lock, use);
    }
  }

  #tryToTake(lock: number): boolean {
    return Atomics.compareExchange(this.#words, lock * LOCK_WORDS, FREE, HELD) === FREE;
  }

  #take(lock: number): void {
    while (Atomics.exchange(this.#words, lock * LOCK_WORDS, HELD_AND_WANTED) !== FREE) {
      Atomics.wait(this.#words, lock * LOCK_WORDS, HELD_AND_WANTED);
    }
  }

  #useAndRelease(lock: number, use: (lock: number) => void): void {
    use(lock);
    const wasWanted = Atomics.exchange(this.#words, lock * LOCK_WORDS, FREE) === HELD_AND_WANTED;
    if (wasWanted) Atomics.notify(this.#words, lock * LOCK_WORDS, 1);
  }
}
