import type { Column } from "../../base/column.ts";
import { type Pointer, Scratch } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { ColumnChunkSummary } from "../encoder.ts";
import { dropNullsOf, examineSlice, mergeStatistics, NO_ROWS, statisticsOf } from "../statistics.ts";
import { Dictionary } from "./dictionary.ts";
import { usesDictionary } from "./dictionary_rule.ts";
import type { Codec, Page } from "./page.ts";
import { maxPlainBytes, writeDefinitionLevels, writePlain } from "./page_body.ts";
import { dataPage, dictionaryPage, type PageDetails, writePageHeader } from "./page_header.ts";
import { type IndexedPage, summarisePages } from "./page_index.ts";
import { ENCODING } from "./thrift.ts";
import { ByteWriter } from "./hyparquet_writer.ts";

/** Pages and the size they would have uncompressed, headers included. */
class PageBuffer {
  readonly writer = new ByteWriter();
  uncompressedBytes = 0;

  clear(): this {
    this.writer.index = this.writer.offset = this.uncompressedBytes = 0;
    return this;
  }

  /** Returns the bytes added. */
  add(details: PageDetails, page: Page, codec: Codec): number {
    const { writer } = this;
    const compressed = codec(page);
    const bytes = page.end - page.start;
    const start = writer.offset;
    const compressedBytes = compressed.reduce((sum, piece) => sum + piece.length, 0);
    writePageHeader(writer, details, bytes, compressedBytes);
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

/** A dictionary of 1 MiB has at most 2^18 keys. */
const MAX_INDEX_BYTES = 3;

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

  begin(rows: number): void {
    // Growing step by step would touch twice the memory; room that stays unused costs nothing.
    this.#dataPages.clear().writer.ensure(rows * (this.#dictionary ? MAX_INDEX_BYTES : maxPlainBytes(this.column) + 1));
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
    const details = dataPage(rows, areIndices ? ENCODING.rleDictionary : ENCODING.plain);
    const isRandom = !this.isSorted || column.type === "float64";
    const random = isRandom ? { column, count, areIndices, start: levelsEnd } : undefined;
    const bytes = this.#dataPages.add(details, { start, end, random }, this.codec);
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
    const random = this.isSorted ? undefined : { column, count, areIndices: false, start };
    this.#dictionaryPage.add(dictionaryPage(count), { start, end, random }, this.codec);
  }
}
