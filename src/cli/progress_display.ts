import type { Progress } from "../run/options.ts";
import { formatBytes, formatCount } from "../text.ts";
import { formatDuration } from "./messages.ts";
import { print } from "./print.ts";
import { styleFor } from "./style.ts";

const BAR_CELLS = 20;
const PLAIN_LINE_SECONDS = 5;
const CLEAR_LINE = "\r\x1b[K";

function describeProgress({ phase, table, rows, totalRows, bytes, seconds }: Progress): string {
  const share = `${Math.floor(100 * rows / Math.max(totalRows, 1))}%`.padStart(4);
  if (phase !== "writing") return `${share}  ${phase} ${table.role}, ${formatDuration(seconds)} so far`;
  const left = rows > 0 ? `  ${formatDuration(seconds * (totalRows - rows) / rows)} left` : "";
  return `${share}  ${formatCount(rows)} rows  ${formatBytes(bytes / seconds)}/s${left}`;
}

function terminalColumns(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}

/** A bar that redraws itself, or a plain line every few seconds. */
export class ProgressDisplay {
  #nextLineAt = PLAIN_LINE_SECONDS;
  #barIsShown = false;

  constructor(readonly mode: "bar" | "lines") {}

  show(progress: Progress): void {
    const text = describeProgress(progress);
    if (this.mode === "bar") return this.#drawBar(progress.rows / Math.max(progress.totalRows, 1), text);
    if (progress.seconds < this.#nextLineAt) return;
    // Longer runs report less often, so that a day's log stays short.
    this.#nextLineAt = progress.seconds + Math.max(PLAIN_LINE_SECONDS, progress.seconds / 10);
    print(Deno.stderr, `${text}\n`);
  }

  clear(): void {
    if (this.#barIsShown) print(Deno.stderr, CLEAR_LINE);
    this.#barIsShown = false;
  }

  #drawBar(share: number, text: string): void {
    // A line that wraps cannot be redrawn.
    const width = terminalColumns() - 1;
    const cells = Math.max(0, Math.min(BAR_CELLS, width - text.length - 1));
    const filled = Math.round(cells * share);
    const { green, dim } = styleFor(Deno.stderr);
    const bar = green("█".repeat(filled)) + dim("░".repeat(cells - filled));
    print(Deno.stderr, `${CLEAR_LINE}${bar} ${text.slice(0, width - 1)}`);
    this.#barIsShown = true;
  }
}
