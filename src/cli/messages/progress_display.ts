import type { AnswerProgress } from "../../answers/options.ts";
import type { Progress as WriteProgress } from "../../plan/options.ts";
import { formatBytes, formatCount } from "../../base/text.ts";
import { formatDuration } from "./summaries.ts";
import { print } from "./print.ts";
import { styleFor } from "./style.ts";

type Progress = WriteProgress | (AnswerProgress & { bytes?: undefined });

const BAR_CELLS = 20;
const PLAIN_LINE_SECONDS = 5;
const CLEAR_LINE = "\r\x1b[K";

function isPreparing({ phase }: Progress): boolean {
  return phase === "drawing" || phase === "sorting";
}

/** Of the phase, while a table is prepared; otherwise of all the run's rows. */
function shareOf(progress: Progress): number {
  return isPreparing(progress) ? progress.phaseShare ?? 0 : progress.rows / Math.max(progress.totalRows, 1);
}

/** Rates count from `since`, so that neither another phase nor the files that a resumed run keeps distort them. */
function describeProgress(progress: Progress, since?: Progress): string {
  const { phase, table, rows, bytes, seconds } = progress;
  const share = shareOf(progress);
  const gained = share - (since ? shareOf(since) : 0);
  const elapsed = seconds - (since?.seconds ?? 0);
  const rate = bytes === undefined ? undefined : `${formatBytes((bytes - (since?.bytes ?? 0)) / elapsed)}/s`;
  return [
    `${Math.floor(100 * share)}%`.padStart(4),
    ...isPreparing(progress) ? [`${phase} ${table.role}`] : [`${formatCount(rows)} rows`, rate],
    gained > 0 && `${formatDuration(elapsed * (1 - share) / gained)} left`,
  ].filter(Boolean).join("  ");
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
  /** The first report on the table and phase in hand. */
  #first?: Progress;

  constructor(readonly mode: "bar" | "lines") {}

  show(progress: Progress): void {
    if (this.#first?.table !== progress.table || this.#first.phase !== progress.phase) this.#first = progress;
    const text = describeProgress(progress, this.#first === progress ? undefined : this.#first);
    if (this.mode === "bar") return this.#drawBar(shareOf(progress), text);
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
