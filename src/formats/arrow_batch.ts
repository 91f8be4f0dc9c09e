import { type Data, Field, Float64, Int64, makeData, RecordBatch, Schema, Struct, Utf8 } from "apache-arrow";
import { type Column, maxDigits } from "../column.ts";
import { bytesAt, type Pointer, Scratch, ScratchList, wordsAt } from "../kernels/memory.ts";
import * as kernels from "../kernels/mod.ts";
import { MAX_SLICE_ROWS, type TableReader } from "../kernels/reader.ts";
import { type RowRange, slices } from "../ranges.ts";

const TYPES = { int64: Int64, utf8: Utf8, float64: Float64 };

export function schemaOf(columns: readonly Column[], metadata?: Map<string, string>): Schema {
  return new Schema(columns.map(({ name, type, nullable }) => new Field(name, new TYPES[type](), nullable)), metadata);
}

const valueScratch = new ScratchList();
const offsetScratch = new ScratchList();
const validityScratch = new ScratchList();
const discarded = new Scratch();

/** Collects one column of a batch in the kernels' memory. */
class ArrayBuilder {
  readonly #values: Pointer;
  readonly #offsets: Pointer;
  readonly #validity: Pointer;
  #end: Pointer;
  #rows = 0;
  #nulls = 0;

  constructor(readonly column: Column, index: number, capacity: number) {
    const isText = column.type === "utf8";
    this.#values = this.#end = valueScratch.reserve(index, capacity * (isText ? 2 + maxDigits(column) : 8));
    this.#offsets = offsetScratch.reserve(index, isText ? (capacity + 1) * 4 : 4);
    this.#validity = validityScratch.reserve(index, Math.ceil(capacity / 8));
    wordsAt(this.#offsets, 1)[0] = 0;
  }

  /** Every slice but the last has a multiple of eight rows. */
  append(slice: Pointer, count: number): void {
    const { type, nullable, minDigits } = this.column;
    if (nullable) {
      const spare = discarded.reserve(MAX_SLICE_ROWS * 8);
      this.#nulls += count - kernels.dropNulls(slice, count, this.#validity + this.#rows / 8, spare);
    }
    if (type === "utf8") {
      const offsets = this.#offsets + (this.#rows + 1) * 4;
      this.#end = kernels.writeLabels(slice, count, minDigits, this.#values, offsets, this.#end);
    } else {
      this.#end = (type === "int64" ? kernels.writeInt64s : kernels.writeDoubles)(slice, count, this.#end);
    }
    this.#rows += count;
  }

  finish(own: boolean): Data {
    const length = this.#rows;
    const take = (start: Pointer, end: Pointer): Uint8Array => own ? bytesAt(start, end).slice() : bytesAt(start, end);
    const { buffer, byteOffset, byteLength } = take(this.#values, this.#end);
    const nullBitmap = this.#nulls > 0 ? take(this.#validity, this.#validity + Math.ceil(length / 8)) : undefined;
    const common = { length, nullCount: this.#nulls, nullBitmap };
    switch (this.column.type) {
      case "int64":
        return makeData({ ...common, type: new Int64(), data: new BigInt64Array(buffer, byteOffset, length) });
      case "float64":
        return makeData({ ...common, type: new Float64(), data: new Float64Array(buffer, byteOffset, length) });
      case "utf8": {
        const offsets = take(this.#offsets, this.#offsets + (length + 1) * 4);
        const valueOffsets = new Int32Array(offsets.buffer, offsets.byteOffset, length + 1);
        const data = new Uint8Array(buffer, byteOffset, byteLength);
        return makeData({ ...common, type: new Utf8(), valueOffsets, data });
      }
    }
  }
}

/** A `borrowed` batch is a view of buffers that the next call reuses. */
export function buildBatch(
  columns: readonly Column[],
  read: TableReader,
  range: RowRange,
  memory: "owned" | "borrowed",
): RecordBatch {
  const length = range.end - range.start;
  const builders = columns.map((column, index) => new ArrayBuilder(column, index, length));
  for (const [start, count] of slices(range, MAX_SLICE_ROWS)) {
    const series = read(start, count);
    for (const builder of builders) builder.append(series[builder.column.series], count);
  }
  const schema = schemaOf(columns);
  const children = builders.map((builder) => builder.finish(memory === "owned"));
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, nullCount: 0, children }));
}
