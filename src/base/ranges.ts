/** The rows from `start` up to, but not including, `end`. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** Range number `index` (from 0) of `count` near-equal ranges that cover `rows`. */
export function evenShare(rows: number, count: number, index: number): RowRange {
  // rows * index can pass 2^53.
  const boundary = (share: number): number => Number(BigInt(rows) * BigInt(share) / BigInt(count));
  return { start: boundary(index), end: boundary(index + 1) };
}

/** Range number `index` (from 0) when `range` is cut every `size` rows. */
export function chunkOf(range: RowRange, size: number, index: number): RowRange {
  const start = range.start + index * size;
  return { start, end: Math.min(start + size, range.end) };
}

export function chunkCount(range: RowRange, size: number): number {
  return Math.ceil((range.end - range.start) / size);
}

/** `range` cut every `size` rows, as `[start, count]`. */
export function* slices(range: RowRange, size: number): Generator<[start: number, count: number]> {
  for (let start = range.start; start < range.end; start += size) {
    yield [start, Math.min(size, range.end - start)];
  }
}
