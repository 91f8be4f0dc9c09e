// Cuts a CSV file into pieces for the threads, and decodes each into stretches of whole lines, whatever its encoding
// and line ends.

import { formatCount } from "../../../base/text.ts";
import { type Input, inputOfRange, type Seekable } from "../input.ts";
import { signatureOf } from "../reading.ts";

const MAX_LINE_LENGTH = 65_536;

const PIECE_BYTES = 2 ** 20;
const SEARCH_BYTES = 4096;
const LINE_FEED = 10;

/** Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
function encodingOf(start: Uint8Array): string {
  const mark = signatureOf(start.subarray(0, 2));
  if (mark === "\xff\xfe" || (start[0] && start[1] === 0 && start[2] && start[3] === 0)) return "utf-16le";
  if (mark === "\xfe\xff" || (start[0] === 0 && start[1] && start[2] === 0 && start[3])) return "utf-16be";
  return "utf-8";
}

/** Python's csv module ends a line with CR CR LF, if Windows translates what it writes. */
function withLineFeeds(text: string): string {
  return text.includes("\r") ? text.replace(/\r{0,2}\n|\r/g, "\n") : text;
}

/** Yields lines with a line feed between them, and none after the last. */
export async function* stretchesOf(input: Input): AsyncGenerator<string> {
  // What a pipe gives at first may be too little to tell the dialect by.
  const decoder = new TextDecoder(encodingOf(await input.peek(MAX_LINE_LENGTH)));
  let unfinished = "";
  for await (const chunk of input.rest()) {
    const text = unfinished + decoder.decode(chunk, { stream: true });
    // Carriage returns at the end are held back, as the line feed that belongs to them may be in the next chunk.
    const returns = text.endsWith("\r\r") ? "\r\r" : text.endsWith("\r") ? "\r" : "";
    const lines = withLineFeeds(text.slice(0, text.length - returns.length));
    const [firstEnd, lastEnd] = [lines.indexOf("\n"), lines.lastIndexOf("\n")];
    // Only the first line can be longer than a chunk.
    if ((firstEnd < 0 ? lines.length : firstEnd) > MAX_LINE_LENGTH) {
      throw new Error(`the line is longer than ${formatCount(MAX_LINE_LENGTH)} characters`);
    }
    unfinished = lines.slice(lastEnd + 1) + returns;
    if (lastEnd >= 0) yield lines.slice(0, lastEnd);
  }
  // DOS ends a file with Ctrl-Z.
  const last = withLineFeeds(unfinished + decoder.decode());
  if (last !== "" && last !== "\x1a") yield last;
}

export function lineCount(stretch: string): number {
  let count = 1;
  for (let at = -1; (at = stretch.indexOf("\n", at + 1)) >= 0;) count++;
  return count;
}

/** Whole lines of a file, which one thread reads. */
export interface TextPiece {
  open(): Input;
  /** It reads the file up to the piece, and so is only for messages. */
  countLinesBefore(): Promise<number>;
}

/** The place after the first line feed from `start` on, or `limit` if there is none before that. */
function afterLineFeed(file: Seekable, start: number, limit: number): number {
  for (let at = start; at < limit; at += SEARCH_BYTES) {
    const found = file.read(at, Math.min(SEARCH_BYTES, limit - at)).indexOf(LINE_FEED);
    if (found >= 0) return at + found + 1;
  }
  return limit;
}

/** The lines that begin from `from` up to `to`. The last of them may end beyond that. */
function pieceOf(file: Seekable, from: number, to: number): TextPiece {
  const findStart = (): number => from === 0 ? 0 : afterLineFeed(file, from - 1, to);
  return {
    open(): Input {
      const start = findStart();
      return inputOfRange(file, start, start === to ? to : afterLineFeed(file, to - 1, file.size));
    },
    async countLinesBefore(): Promise<number> {
      let lines = 0;
      for await (const stretch of stretchesOf(inputOfRange(file, 0, findStart()))) lines += lineCount(stretch);
      return lines;
    },
  };
}

/** Only a plain file in UTF-8 can be cut at a line feed. Anything else is one piece. */
export async function* piecesOf(input: Input): AsyncGenerator<TextPiece> {
  const { file } = input;
  if (!file || encodingOf(await input.peek(4)) !== "utf-8") {
    return yield { open: () => input, countLinesBefore: () => Promise.resolve(0) };
  }
  for (let from = 0; from < file.size; from += PIECE_BYTES) {
    yield pieceOf(file, from, Math.min(from + PIECE_BYTES, file.size));
  }
}
