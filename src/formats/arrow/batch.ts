import { type Data, Field, Float64, Int32, Int64, makeData, RecordBatch, Schema, Struct, Utf8 } from "apache-arrow";
import { type Column, maxDigits, numberBytes } from "../../base/column.ts";
import { bytesAt, type Pointer, Scratch, wordsAt } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
import { MAX_SLICE_ROWS, type TableReader } from "../../kernels/reader.ts";
import { type RowRange, slices } from "../../base/ranges.ts";
import { NUMBER_WRITERS } from "../numbers.ts";

const TYPES = { int64: Int64, int32: Int32, utf8: Utf8, float64: Float64 };

export function schemaOf(columns: readonly Column[], metadata?: Map<string, string>): Schema {
  return new Schema(columns.map(({ name, type, nullable }) => new Field(name, new TYPES[type](), nullable)), metadata);
}

const valueScratch = new Scratch();
const offsetScratch = new Scratch();
const validityScratch = new Scratch();

/** Gives a buffer of at least `bytes` for one use in a batch, such as the offsets of a column. */
export type Allocator = (use: string, bytes: number) => ArrayBuffer;

/** Every batch owns its memory. */
export const allocateFresh: Allocator = (_, bytes) => new ArrayBuffer(bytes);

/** Each batch takes over the memory of the one before it. */
export function recyclingAllocator(): Allocator {
  const buffers = new Map<string, ArrayBuffer>();
  return (use, bytes) => {
    let buffer = buffers.get(use);
    if (!buffer || buffer.byteLength < bytes) buffers.set(use, buffer = new ArrayBuffer(bytes));
    return buffer;
  };
}

function maxValueBytes(column: Column): number {
  return column.type === "utf8" ? 2 + maxDigits(column) : numberBytes(column);
}

/** Collects one column of a batch, a slice at a time, so that the kernels' memory stays small. */
class ArrayBuilder {
  readonly #values: Uint8Array;
  readonly #offsets: Int32Array;
  readonly #validity: Uint8Array;
  #valueBytes = 0;
  #rows = 0;
  #nulls = 0;

  constructor(readonly column: Column, length: number, allocate: Allocator) {
    const { name, type } = column;
    const [offsetCount, validityBytes] = [type === "utf8" ? length + 1 : 0, Math.ceil(length / 8)];
    this.#values = new Uint8Array(allocate(`${name} values`, length * maxValueBytes(column)));
    this.#offsets = new Int32Array(allocate(`${name} offsets`, offsetCount * 4), 0, offsetCount);
    this.#validity = new Uint8Array(allocate(`${name} validity`, validityBytes), 0, validityBytes);
  }

  /** Every slice but the last has a multiple of eight rows. */
  append(slice: Pointer, count: number): void {
    const { type, nullable, minDigits } = this.column;
    const out = valueScratch.reserve(MAX_SLICE_ROWS * Math.max(8, maxValueBytes(this.column)));
    if (nullable) {
      const validity = validityScratch.reserve(MAX_SLICE_ROWS / 8);
      this.#nulls += count - kernels.dropNulls(slice, count, validity, out);
      this.#validity.set(bytesAt(validity, validity + Math.ceil(count / 8)), this.#rows / 8);
    }
    let end: Pointer;
    if (type === "utf8") {
      const offsets = offsetScratch.reserve(MAX_SLICE_ROWS * 4);
      end = kernels.writeLabels(slice, count, minDigits, out - this.#valueBytes, offsets, out);
      this.#offsets.set(wordsAt(offsets, count), this.#rows + 1);
    } else {
      end = NUMBER_WRITERS[type](slice, count, out);
    }
    this.#values.set(bytesAt(out, end), this.#valueBytes);
    this.#valueBytes += end - out;
    this.#rows += count;
  }

  finish(): Data {
    const [length, nullCount, { buffer }] = [this.#rows, this.#nulls, this.#values];
    const common = { length, nullCount, nullBitmap: nullCount > 0 ? this.#validity : undefined };
    switch (this.column.type) {
      case "int64":
        return makeData({ ...common, type: new Int64(), data: new BigInt64Array(buffer, 0, length) });
      case "int32":
        return makeData({ ...common, type: new Int32(), data: new Int32Array(buffer, 0, length) });
      case "float64":
        return makeData({ ...common, type: new Float64(), data: new Float64Array(buffer, 0, length) });
      case "utf8": {
        const data = this.#values.subarray(0, this.#valueBytes);
        return makeData({ ...common, type: new Utf8(), valueOffsets: this.#offsets, data });
      }
    }
  }
}

export function buildBatch(
  columns: readonly Column[],
  read: TableReader,
  range: RowRange,
  allocate: Allocator,
): RecordBatch {
  const length = range.end - range.start;
  const builders = columns.map((column) => new ArrayBuilder(column, length, allocate));
  for (const [start, count] of slices(range, MAX_SLICE_ROWS)) {
    const series = read(start, count);
    for (const builder of builders) builder.append(series[builder.column.series], count);
  }
  const schema = schemaOf(columns);
  const children = builders.map((builder) => builder.finish());
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, nullCount: 0, children }));
}
