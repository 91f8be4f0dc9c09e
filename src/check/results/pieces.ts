/**
 * Lets several threads read one file. Each of them walks through the same pieces in the same order: row groups, record
 * batches, or stretches of CSV. It decodes a piece only if it has drawn that piece's number from their shared counter.
 * The pieces do not depend on the threads, and so neither does anything that is computed from them.
 */
export class Pieces {
  #walked = 0;
  #drawn = -1;

  /** Without a shared counter, every piece is this thread's. */
  constructor(readonly counter: Int32Array = new Int32Array(1)) {}

  /** Steps to the next piece, and says whether this thread is to read it. */
  claimNext(): boolean {
    if (this.#drawn < this.#walked) this.#drawn = Atomics.add(this.counter, 0, 1);
    return this.#drawn === this.#walked++;
  }

  /** Orders what the threads find as one thread would meet it. A fault inside a piece comes before one after it. */
  get position(): number {
    const isInsideOwnPiece = this.#drawn === this.#walked - 1;
    return isInsideOwnPiece ? this.#walked - 0.5 : this.#walked;
  }

  /** No thread starts another piece. Those that are drawn are still read, as they may hold an earlier fault. */
  stop(): void {
    Atomics.store(this.counter, 0, 2 ** 30);
  }
}
