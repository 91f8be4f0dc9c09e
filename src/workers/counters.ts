/** What all threads of a run share: the rows and bytes written, and the order to stop. */
export type Tally = BigInt64Array;

const ROWS = 0;
const BYTES = 1;
const STOP = 2;

export function createTally(): Tally {
  return new BigInt64Array(new SharedArrayBuffer(3 * 8));
}

export function addToTally(tally: Tally, rows: number, bytes: number): void {
  Atomics.add(tally, ROWS, BigInt(rows));
  Atomics.add(tally, BYTES, BigInt(bytes));
}

export function readTally(tally: Tally): { rows: number; bytes: number } {
  return { rows: Number(Atomics.load(tally, ROWS)), bytes: Number(Atomics.load(tally, BYTES)) };
}

export function orderStop(tally: Tally): void {
  Atomics.store(tally, STOP, 1n);
}

export function throwIfStopped(tally: Tally): void {
  if (Atomics.load(tally, STOP) !== 0n) throw new Error("the run was stopped");
}
