import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { serializeTCompactProtocol } from "hyparquet-writer/src/thrift.js";
import type { Column } from "../../base/column.ts";
import { type Pointer, Scratch } from "../../kernels/memory.ts";
import { fillSequence } from "../../kernels/mod.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { ColumnChunkSummary } from "../encoder.ts";
import { examineSlice, mergeStatistics, NO_ROWS } from "../statistics.ts";
import type { Codec, Page } from "./page.ts";
import { usesDictionary } from "./dictionary_rule.ts";
import { maxPlainBytes, writeDefinitionLevels, writeDictionaryIndices, writePlain } from "./page_body.ts";
import { ENCODING, PAGE_TYPE } from "./thrift.ts";

/** Pages and the size they would have uncompressed, headers included. */
class PageBuffer {
  readonly writer = new ByteWriter();
  uncompressedBytes = 0;

  clear(): this {
    this.writer.index = this.writer.offset = this.uncompressedBytes = 0;
    return this;
  }

  /** `details` is the page header's field for this type of page. */
  add(type: number, details: object, page: Page, codec: Codec): void {
    const { writer } = this;
    const compressed = codec(page);
    const bytes = page.end - page.start;
    const start = writer.offset;
    const compressedBytes = compressed.reduce((sum, piece) => sum + piece.length, 0);
    serializeTCompactProtocol(writer, { field_1: type, field_2: bytes, field_3: compressedBytes, ...details });
    this.uncompressedBytes += writer.offset - start + bytes;
    for (const piece of compressed) writer.appendBytes(piece);
  }
}

const bodyScratch = new Scratch();
const keyScratch = new Scratch();
/** By column position. They outlive a file, so that a run of many files allocates them once. */
const dataPageBuffers: PageBuffer[] = [];

/** Writes one column of one row group after another: V1 pages, dictionary or plain. */
export class ColumnChunkWriter {
  readonly #codec: Codec;
  readonly #dataPages: PageBuffer;
  /** All row groups have it or none, the short last one too: fastparquet misreads a column that changes. */
  readonly #dictionary?: PageBuffer;
  #pageCount = 0;
  #statistics = NO_ROWS;

  constructor(readonly column: Column, index: number, codec: Codec, rowGroupRows: number) {
    this.#codec = codec;
    this.#dataPages = dataPageBuffers[index] ??= new PageBuffer();
    if (usesDictionary(column, rowGroupRows)) this.#dictionary = this.#encodeDictionary();
  }

  begin(): void {
    this.#dataPages.clear();
    this.#pageCount = 0;
    this.#statistics = NO_ROWS;
  }

  addPage(values: Pointer, rows: number): void {
    const { column } = this;
    const start = bodyScratch.reserve(MAX_SLICE_ROWS * (maxPlainBytes(column) + 1));
    const slice = examineSlice(column, values, rows);
    const levelsEnd = column.nullable ? writeDefinitionLevels(slice, start) : start;
    const end = this.#dictionary
      ? writeDictionaryIndices(column, slice, levelsEnd)
      : writePlain(column, slice.values, slice.count, levelsEnd);

    const header = {
      field_1: rows,
      field_2: this.#dictionary ? ENCODING.rleDictionary : ENCODING.plain,
      field_3: ENCODING.rle,
      field_4: ENCODING.rle,
    };
    const data = { column, slice, isDictionaryEncoded: this.#dictionary !== undefined, valuesStart: levelsEnd };
    this.#dataPages.add(PAGE_TYPE.data, { field_5: header }, { start, end, data }, this.#codec);
    this.#pageCount++;
    this.#statistics = mergeStatistics(this.#statistics, slice);
  }

  pieces(): Uint8Array[] {
    const dataPages = this.#dataPages.writer.getBytes();
    return this.#dictionary ? [this.#dictionary.writer.getBytes(), dataPages] : [dataPages];
  }

  summary(): ColumnChunkSummary {
    const dictionaryBytes = this.#dictionary?.writer.offset ?? 0;
    return {
      ...this.#statistics,
      bytes: dictionaryBytes + this.#dataPages.writer.offset,
      uncompressedBytes: (this.#dictionary?.uncompressedBytes ?? 0) + this.#dataPages.uncompressedBytes,
      dictionaryBytes,
      dataPages: this.#pageCount,
    };
  }

  #encodeDictionary(): PageBuffer {
    const { column } = this;
    const keys = keyScratch.reserve(column.max * 8);
    const start = bodyScratch.reserve(column.max * maxPlainBytes(column));
    fillSequence(1, column.max, keys);
    const end = writePlain(column, keys, column.max, start);
    const page = new PageBuffer();
    const header = { field_1: column.max, field_2: ENCODING.plain };
    page.add(PAGE_TYPE.dictionary, { field_7: header }, { start, end }, this.#codec);
    return page;
  }
}
