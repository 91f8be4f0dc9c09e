// How the workers of one file share it out and keep it in order, without the main thread.

import { MAX_THREADS } from "../base/limits.ts";

const NEXT_CHUNK = 0;
/** Chunk `i` waits at gate `i % MAX_THREADS`, so that passing the turn wakes one thread and not all. */
const FIRST_GATE = 1;

/** Plain shared memory, so that it can be sent to a worker. */
export interface Turnstile {
  readonly counters: Int32Array;
  /** Where the chunks placed so far end. Only the holder of the turn touches it. */
  readonly end: Float64Array;
}

export function createTurnstile(firstOffset: number): Turnstile {
  const memory = new SharedArrayBuffer(8 + (FIRST_GATE + MAX_THREADS) * 4);
  const turnstile = { end: new Float64Array(memory, 0, 1), counters: new Int32Array(memory, 8) };
  turnstile.end[0] = firstOffset;
  return turnstile;
}

export function takeChunk({ counters }: Turnstile): number {
  return Atomics.add(counters, NEXT_CHUNK, 1);
}

export function takenChunks({ counters }: Turnstile): number {
  return Atomics.load(counters, NEXT_CHUNK);
}

/** Blocks until all earlier chunks are placed. `checkStop` throws to give up. */
export function awaitTurn({ counters }: Turnstile, chunk: number, checkStop: () => void): void {
  const gate = FIRST_GATE + chunk % MAX_THREADS;
  for (let seen; (seen = Atomics.load(counters, gate)) !== chunk;) {
    checkStop();
    Atomics.wait(counters, gate, seen, 100);
  }
}

/** Reserves `bytes` for the chunk that has the turn, passes the turn on, and returns the chunk's offset. */
export function placeChunk({ counters, end }: Turnstile, chunk: number, bytes: number): number {
  const offset = end[0];
  end[0] += bytes;
  const gate = FIRST_GATE + (chunk + 1) % MAX_THREADS;
  Atomics.store(counters, gate, chunk + 1);
  Atomics.notify(counters, gate);
  return offset;
}
