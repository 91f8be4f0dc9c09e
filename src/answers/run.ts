import { RunError } from "../base/errors.ts";
import { formatBytes } from "../base/text.ts";
import { usableMemory } from "../system/memory.ts";
import { createCounters, stopFileWork } from "../run/counters.ts";
import { WorkerPool } from "../run/pool.ts";
import { Preparer } from "../run/preparer.ts";
import { Aggregator, type AggregatorContext } from "./aggregator.ts";
import { figureName, type Quantity } from "../queries/definitions.ts";
import { type Figures, readFigure } from "./exact_sum.ts";
import type { Answer, AnswerOptions } from "./options.ts";
import { type AnswersPlan, planRounds, sourceLimits, totalRows } from "./plan/answers_plan.ts";
import { ProgressTracker } from "./progress.ts";
import type { Questions } from "../queries/questions.ts";
import { explainSpillFailure, makeSpillFolder } from "./spill_folder.ts";
import type { Task } from "./tasks.ts";
import { WORKER_URL } from "./worker.ts";

/** Leaves a second attempt room to grow in. Memory that is never touched costs nothing. */
const MIN_JOB_BYTES = 16e6;

type Callbacks = Pick<AnswerOptions, "signal" | "onProgress">;

function answersFrom(figures: Figures, { definitions, tables: [x] }: Questions): Answer[] {
  const read = (quantity: Quantity, divisor = 1): number =>
    quantity.kind === "table rows" ? x.rows : readFigure(figures, figureName(quantity), divisor);
  return definitions.map(({ name, rows, sums }) => {
    const values = Object.entries(sums)
      .map(([column, { quantity, unit }]) => [column, read(quantity, unit === "millionths" ? 1e6 : 1)]);
    return { query: name, rows: read(rows), sums: Object.fromEntries(values) };
  });
}

function checkMemory({ memoryBytes, force }: AnswersPlan): void {
  const usable = force ? Infinity : usableMemory();
  if (memoryBytes <= usable) return;
  throw new RunError(
    "no-memory",
    `this needs ${formatBytes(memoryBytes)} of memory and ${formatBytes(usable)} is available: lower --memory-limit, ` +
      "pick fewer queries with --query, or add --force to try anyway",
  );
}

async function answerDatasets(plan: AnswersPlan, context: Omit<AggregatorContext, "memory">): Promise<Answer[][]> {
  const memory = new SharedArrayBuffer(Math.max(plan.jobBytes, MIN_JOB_BYTES));
  const aggregator = new Aggregator({ ...context, memory });
  const answers = [];
  for (const { questions, rounds } of plan.datasets) {
    let figures = await aggregator.aggregate(rounds);
    for (let caution = plan.resources.caution * 2; !figures; caution *= 2) {
      const roomier = planRounds(questions, { ...plan.resources, budget: memory.byteLength, caution });
      figures = await aggregator.aggregate(roomier);
    }
    answers.push(answersFrom(figures, questions));
  }
  return answers;
}

async function execute(plan: AnswersPlan, callbacks: Callbacks, stopper: AbortController): Promise<Answer[][]> {
  const { resources, resources: { threads } } = plan;
  const counters = createCounters();
  const pool = new WorkerPool<Task, Figures>(WORKER_URL, stopper, () => stopFileWork(counters));
  using progress = new ProgressTracker(totalRows(plan), stopper, callbacks.onProgress);
  checkMemory(plan);
  const spillFolder = plan.spillBytes > 0 ? await makeSpillFolder(counters) : undefined;
  try {
    const workspace = { memory: new SharedArrayBuffer(plan.workspaceBytes), spillFolder };
    const preparer = new Preparer(pool, sourceLimits(resources), workspace, progress.enter.bind(progress));
    const answers = await answerDatasets(plan, { pool, preparer, progress, threads });
    progress.finish();
    stopper.signal.throwIfAborted();
    return answers;
  } finally {
    await pool.end();
    if (spillFolder) await Deno.remove(spillFolder.path, { recursive: true });
  }
}

/** The answers for each of the plan's datasets. */
export async function runAnswers(plan: AnswersPlan, callbacks: Callbacks): Promise<Answer[][]> {
  const { signal } = callbacks;
  signal?.throwIfAborted();
  const stopper = new AbortController();
  const stop = (): void => stopper.abort(signal?.reason);
  signal?.addEventListener("abort", stop);
  try {
    return await execute(plan, callbacks, stopper);
  } catch (error) {
    throw explainSpillFailure(error);
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}
