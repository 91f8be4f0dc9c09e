/** What all threads of a run share: the rows and bytes written, and the order to stop. */
export type Counters = BigInt64Array;

const ROWS = 0;
const BYTES = 1;
const STOP = 2;

export function createCounters(): Counters {
  return new BigInt64Array(new SharedArrayBuffer(3 * 8));
}

export function countWritten(counters: Counters, rows: number, bytes: number): void {
  Atomics.add(counters, ROWS, BigInt(rows));
  Atomics.add(counters, BYTES, BigInt(bytes));
}

export function readCounters(counters: Counters): { rows: number; bytes: number } {
  return { rows: Number(Atomics.load(counters, ROWS)), bytes: Number(Atomics.load(counters, BYTES)) };
}

export function orderStop(counters: Counters): void {
  Atomics.store(counters, STOP, 1n);
}

export function throwIfStopped(counters: Counters): void {
  if (Atomics.load(counters, STOP) !== 0n) throw new Error("the run was stopped");
}
