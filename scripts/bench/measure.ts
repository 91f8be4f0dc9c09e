import { join } from "node:path";

export interface Contender {
  readonly job: string;
  readonly tool: string;
  /** It runs in an empty folder, and writes there. */
  readonly command: readonly string[];
  /** It writes only to its standard output, which goes to a null device. */
  readonly needsNoDisk?: boolean;
  /** At most this many runs, for tools that take minutes. */
  readonly maxRuns?: number;
  /** The exit status that it must end with. Default: 0. */
  readonly status?: number;
}

export interface Measurement extends Contender {
  readonly runs: number;
  readonly seconds: number;
  readonly peakBytes: number;
  readonly outputBytes: number;
  /** The last line of its standard error. */
  readonly lastMessage: string;
}

function sizeOf(path: string): number {
  const info = Deno.statSync(path);
  if (!info.isDirectory) return info.size;
  return [...Deno.readDirSync(path)].reduce((sum, { name }) => sum + sizeOf(join(path, name)), 0);
}

/** GNU time supplies the peak memory. */
export async function runOnce(contender: Contender, folder: string): Promise<Measurement> {
  Deno.mkdirSync(folder);
  const started = performance.now();
  const args = ["-f", "%M", ...contender.command];
  const { code, stderr } = await new Deno.Command("/usr/bin/time", { args, cwd: folder, stdout: "null" }).output();
  const seconds = (performance.now() - started) / 1000;
  const messages = new TextDecoder().decode(stderr).trim();
  if (code !== (contender.status ?? 0)) throw new Error(`${contender.tool} failed at ${contender.job}:\n${messages}`);
  const [kibibytes, lastMessage = ""] = messages.split("\n").reverse();
  const peakBytes = Number(kibibytes) * 1024;
  return { ...contender, runs: 1, seconds, peakBytes, outputBytes: sizeOf(folder), lastMessage };
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * A virtual machine may give idle memory back to its host, and the next process pays to fetch it. This takes that
 * cost out of a contender's time, though a user would pay it.
 */
function warmPageCache(path: string, bytes: number): void {
  const zeros = new Uint8Array(2 ** 20);
  using file = Deno.createSync(path);
  Deno.removeSync(path);
  for (let written = 0; written < bytes;) written += file.writeSync(zeros);
}

/** The kernel does not hand out exactly the pages that were freed last. */
const WARM_MARGIN_BYTES = 1.5e9;

export interface Schedule {
  readonly runs: number;
  readonly scratch: string;
  /** About the most that a contender writes. */
  readonly outputBytes: number;
  /** Whether to warm the page cache before each run that writes. */
  readonly warm?: boolean;
}

/** The contenders take turns, so that a slow spell of the machine hits them all. */
export async function measure(contenders: readonly Contender[], schedule: Schedule): Promise<Measurement[]> {
  const { runs, scratch, outputBytes, warm } = schedule;
  const samples = contenders.map((): Measurement[] => []);
  const folder = join(scratch, "run");
  for (let round = 0; round < runs; round++) {
    for (const [index, contender] of contenders.entries()) {
      if (round >= (contender.maxRuns ?? runs)) continue;
      if (warm && !contender.needsNoDisk) warmPageCache(join(scratch, "zeros"), outputBytes + WARM_MARGIN_BYTES);
      const sample = await runOnce(contender, folder);
      Deno.removeSync(folder, { recursive: true });
      console.error("%s, %s: %s s", contender.job, contender.tool, sample.seconds.toFixed(2));
      samples[index].push(sample);
    }
  }
  return samples.map((all) => ({
    ...all[0],
    runs: all.length,
    seconds: median(all.map((sample) => sample.seconds)),
    peakBytes: median(all.map((sample) => sample.peakBytes)),
  }));
}
