import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { serializeTCompactProtocol } from "hyparquet-writer/src/thrift.js";
import type { Column } from "../../base/column.ts";
import { type Pointer, Scratch } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { ColumnChunkSummary } from "../encoder.ts";
import { dropNullsOf, examineSlice, mergeStatistics, NO_ROWS, statisticsOf } from "../statistics.ts";
import { Dictionary } from "./dictionary.ts";
import { usesDictionary } from "./dictionary_rule.ts";
import type { Codec, Page } from "./page.ts";
import { maxPlainBytes, writeDefinitionLevels, writePlain } from "./page_body.ts";
import { type IndexedPage, summarisePages } from "./page_index.ts";
import { ENCODING, PAGE_TYPE } from "./thrift.ts";

/** Pages and the size they would have uncompressed, headers included. */
class PageBuffer {
  readonly writer = new ByteWriter();
  uncompressedBytes = 0;

  clear(): this {
    this.writer.index = this.writer.offset = this.uncompressedBytes = 0;
    return this;
  }

  /** `details` is the page header's field for this type of page. Returns the bytes added. */
  add(type: number, details: object, page: Page, codec: Codec): number {
    const { writer } = this;
    const compressed = codec(page);
    const bytes = page.end - page.start;
    const start = writer.offset;
    const compressedBytes = compressed.reduce((sum, piece) => sum + piece.length, 0);
    serializeTCompactProtocol(writer, { field_1: type, field_2: bytes, field_3: compressedBytes, ...details });
    this.uncompressedBytes += writer.offset - start + bytes;
    for (const piece of compressed) writer.appendBytes(piece);
    return writer.offset - start;
  }
}

interface Buffers {
  readonly dataPages: PageBuffer;
  readonly dictionaryPage: PageBuffer;
  readonly dictionary: Dictionary;
}

const bodyScratch = new Scratch();
/** By column position. They outlive a file, so that a run of many files allocates them once. */
const buffersByColumn: Buffers[] = [];

/** Writes one column of one row group after another: V1 pages, dictionary or plain. */
export class ColumnChunkWriter {
  readonly #dataPages: PageBuffer;
  readonly #dictionaryPage: PageBuffer;
  readonly #dictionary?: Dictionary;
  #pages: IndexedPage[] = [];

  constructor(readonly column: Column, index: number, readonly codec: Codec, readonly isSorted: boolean) {
    const buffers = buffersByColumn[index] ??= {
      dataPages: new PageBuffer(),
      dictionaryPage: new PageBuffer(),
      dictionary: new Dictionary(),
    };
    this.#dataPages = buffers.dataPages;
    this.#dictionaryPage = buffers.dictionaryPage;
    if (usesDictionary(column)) this.#dictionary = buffers.dictionary;
  }

  begin(): void {
    this.#dataPages.clear();
    this.#dictionaryPage.clear();
    this.#dictionary?.reset(this.column.max);
    this.#pages = [];
  }

  addPage(slice: Pointer, rows: number): void {
    const { column } = this;
    const start = bodyScratch.reserve(MAX_SLICE_ROWS * (maxPlainBytes(column) + 1));
    // A dictionary has the bounds of the whole chunk, and only a page index needs those of a page.
    const needsBounds = this.isSorted || !this.#dictionary;
    const examined = (needsBounds ? examineSlice : dropNullsOf)(column, slice, rows);
    const { values, count, min, max, nulls } = examined;
    const levelsEnd = column.nullable ? writeDefinitionLevels(examined, start) : start;
    const end = this.#dictionary?.writeIndices(values, count, levelsEnd) ??
      writePlain(column, values, count, levelsEnd);

    const areIndices = this.#dictionary !== undefined;
    const header = {
      field_1: rows,
      field_2: areIndices ? ENCODING.rleDictionary : ENCODING.plain,
      field_3: ENCODING.rle,
      field_4: ENCODING.rle,
    };
    const isRandom = !this.isSorted || column.type === "float64";
    const random = isRandom ? { column, count, areIndices, start: levelsEnd } : undefined;
    const bytes = this.#dataPages.add(PAGE_TYPE.data, { field_5: header }, { start, end, random }, this.codec);
    this.#pages.push({ min, max, nulls, bytes });
  }

  /** The pieces are valid until the next `begin`. */
  finish(): { pieces: Uint8Array[]; summary: ColumnChunkSummary } {
    if (this.#dictionary) this.#addDictionaryPage(this.#dictionary);
    const ofKeys = this.#dictionary
      ? statisticsOf(this.column, this.#dictionary.keys, this.#dictionary.count)
      : NO_ROWS;
    const [dictionary, data] = [this.#dictionaryPage, this.#dataPages];
    const summary = {
      ...this.#pages.reduce(mergeStatistics, ofKeys),
      bytes: dictionary.writer.offset + data.writer.offset,
      uncompressedBytes: dictionary.uncompressedBytes + data.uncompressedBytes,
      dictionaryBytes: dictionary.writer.offset,
      dataPages: this.#pages.length,
      pageIndex: this.isSorted ? summarisePages(this.column, this.#pages) : undefined,
    };
    return { pieces: [dictionary.writer.getBytes(), data.writer.getBytes()], summary };
  }

  #addDictionaryPage({ keys, count }: Dictionary): void {
    const { column } = this;
    const start = bodyScratch.reserve(count * maxPlainBytes(column));
    const end = writePlain(column, keys, count, start);
    const header = { field_1: count, field_2: ENCODING.plain };
    const random = this.isSorted ? undefined : { column, count, areIndices: false, start };
    this.#dictionaryPage.add(PAGE_TYPE.dictionary, { field_7: header }, { start, end, random }, this.codec);
  }
}
