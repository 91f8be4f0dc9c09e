// Text in stretches of whole lines, whatever its encoding and line ends.

import { formatCount } from "../../../base/text.ts";
import type { Input } from "../input.ts";
import { signatureOf } from "../reading.ts";

export const MAX_LINE_LENGTH = 65_536;

export class LongLine extends Error {
  override message = `the line is longer than ${formatCount(MAX_LINE_LENGTH)} characters`;
}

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
    // A line feed may yet follow these.
    const returns = text.endsWith("\r\r") ? "\r\r" : text.endsWith("\r") ? "\r" : "";
    const lines = withLineFeeds(text.slice(0, text.length - returns.length));
    const [firstEnd, lastEnd] = [lines.indexOf("\n"), lines.lastIndexOf("\n")];
    // Only the first line can be longer than a chunk.
    if ((firstEnd < 0 ? lines.length : firstEnd) > MAX_LINE_LENGTH) throw new LongLine();
    unfinished = lines.slice(lastEnd + 1) + returns;
    if (lastEnd >= 0) yield lines.slice(0, lastEnd);
  }
  // DOS ends a file with Ctrl-Z.
  const last = withLineFeeds(unfinished + decoder.decode());
  if (last !== "" && last !== "\x1a") yield last;
}
