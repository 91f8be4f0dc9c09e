import { type Data, Field, Float64, Int32, Int64, makeData, RecordBatch, Schema, Struct, Utf8 } from "apache-arrow";
import { type Column, maxDigits, numberBytes } from "../../base/column.ts";
import { type Pointer, Scratch, wordsAt } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
import type { TableReader } from "../../kernels/reader.ts";
import { type RowRange, slices } from "../../base/ranges.ts";
import type { Encoding } from "../encoding.ts";
import { NUMBER_WRITERS } from "../numbers.ts";
import type { BatchBuffer, BufferSource } from "./buffers.ts";

const TYPES = { int64: Int64, int32: Int32, utf8: Utf8, float64: Float64 };

export function schemaOf(columns: readonly Column[], metadata?: Map<string, string>): Schema {
  return new Schema(columns.map(({ name, type, nullable }) => new Field(name, new TYPES[type](), nullable)), metadata);
}

/** One block of the random streams; all its columns fit in the second-level cache. */
const SLICE_ROWS = 4096;
/** What `writeEvenLabels` can spell. */
const MAX_EVEN_LABEL = 99_999_999;
const BUFFERS_PER_COLUMN = 3;

/** Even a short batch gets room for `chunkRows`, as a buffer that is outgrown in the kernels' memory is never freed. */
type BatchShape = Pick<Encoding, "columns" | "isNullFree" | "chunkRows">;

const denseScratch = new Scratch();

function maxValueBytes(column: Column): number {
  return column.type === "utf8" ? 2 + maxDigits(column) : numberBytes(column);
}

/** Collects one column of a batch, a slice at a time. */
class ArrayBuilder {
  readonly #values: BatchBuffer;
  readonly #offsets?: BatchBuffer;
  readonly #validity?: BatchBuffer;
  readonly #valueWidth: number;
  #textBytes = 0;
  #nulls = 0;

  constructor(
    readonly column: Column,
    position: number,
    { chunkRows, isNullFree }: BatchShape,
    allocate: BufferSource,
  ) {
    const index = position * BUFFERS_PER_COLUMN;
    this.#valueWidth = maxValueBytes(column);
    this.#values = allocate(index, chunkRows * this.#valueWidth);
    if (column.nullable && !isNullFree) this.#validity = allocate(index + 1, Math.ceil(chunkRows / 8));
    if (column.type !== "utf8") return;
    this.#offsets = allocate(index + 2, (chunkRows + 1) * 4);
    const first = this.#offsets.room(4);
    wordsAt(first, 1)[0] = 0;
    this.#offsets.keep(first + 4);
  }

  /** Every slice but the last has a multiple of eight rows. */
  append(slice: Pointer, count: number): void {
    const { type } = this.column;
    const nulls = this.#validity ? this.#appendValidity(this.#validity, slice, count) : 0;
    const out = this.#values.room(count * this.#valueWidth);
    this.#values.keep(
      type === "utf8" ? this.#writeLabels(slice, count, nulls, out) : NUMBER_WRITERS[type](slice, count, out),
    );
    this.#nulls += nulls;
  }

  /** Returns the number of nulls. */
  #appendValidity(validity: BatchBuffer, slice: Pointer, count: number): number {
    const bytes = Math.ceil(count / 8);
    const bits = validity.room(bytes);
    const present = kernels.dropNulls(slice, count, bits, denseScratch.reserve(SLICE_ROWS * 8));
    validity.keep(bits + bytes);
    return count - present;
  }

  #writeLabels(slice: Pointer, count: number, nulls: number, out: Pointer): Pointer {
    const { minDigits, max } = this.column;
    const areEven = nulls === 0 && this.#valueWidth === 2 + minDigits && max <= MAX_EVEN_LABEL;
    const write = areEven ? kernels.writeEvenLabels : kernels.writeLabels;
    const offsets = this.#offsets!.room(count * 4);
    const end = write(slice, count, minDigits, out - this.#textBytes, offsets, out);
    this.#offsets!.keep(offsets + count * 4);
    this.#textBytes += end - out;
    return end;
  }

  finish(length: number): Data {
    const [nullCount, data] = [this.#nulls, this.#values.contents()];
    const { buffer, byteOffset } = data;
    const common = { length, nullCount, nullBitmap: nullCount > 0 ? this.#validity!.contents() : undefined };
    switch (this.column.type) {
      case "int64":
        return makeData({ ...common, type: new Int64(), data: new BigInt64Array(buffer, byteOffset, length) });
      case "int32":
        return makeData({ ...common, type: new Int32(), data: new Int32Array(buffer, byteOffset, length) });
      case "float64":
        return makeData({ ...common, type: new Float64(), data: new Float64Array(buffer, byteOffset, length) });
      case "utf8": {
        const offsets = this.#offsets!.contents();
        const valueOffsets = new Int32Array(offsets.buffer, offsets.byteOffset, length + 1);
        return makeData({ ...common, type: new Utf8(), valueOffsets, data });
      }
    }
  }
}

export function buildBatch(shape: BatchShape, read: TableReader, range: RowRange, allocate: BufferSource): RecordBatch {
  const { columns } = shape;
  const length = range.end - range.start;
  const builders = columns.map((column, position) => new ArrayBuilder(column, position, shape, allocate));
  for (const [start, count] of slices(range, SLICE_ROWS)) {
    const series = read(start, count);
    for (const builder of builders) builder.append(series[builder.column.series], count);
  }
  const schema = schemaOf(columns);
  const children = builders.map((builder) => builder.finish(length));
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, nullCount: 0, children }));
}
