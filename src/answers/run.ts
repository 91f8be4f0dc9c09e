import { type Controls, inHarness, type RunSpec } from "../run/harness.ts";
import { Preparer } from "../run/preparer.ts";
import type { RunProgress } from "../run/progress.ts";
import { createWorkspace } from "../run/spill.ts";
import { Aggregator, type AnswersRun } from "./aggregator.ts";
import { addFigures, type Figures } from "./exact_sum.ts";
import type { AnswerProgress } from "./options.ts";
import { type AnswersPlan, memoryRemedy, planRounds, sourceLimits, totalRows } from "./plan/answers_plan.ts";
import { explainSpillFailure, spillNeed } from "./spill_folder.ts";
import { WORKER_URL } from "./worker.ts";

/** Leaves a second attempt room to grow in. Memory that is never touched costs nothing. */
const MIN_JOB_BYTES = 16e6;

async function execute(plan: AnswersPlan, run: AnswersRun): Promise<Figures[]> {
  const workspace = createWorkspace(plan.workspaceBytes, run);
  const memory = new SharedArrayBuffer(Math.max(plan.jobBytes, MIN_JOB_BYTES));
  const aggregator = new Aggregator(run, new Preparer(run, sourceLimits(plan.resources), workspace), memory);
  const found = [];
  for (const { questions, rounds, orders } of plan.datasets) {
    let figures = await aggregator.aggregate(rounds);
    for (let caution = plan.resources.caution * 2; !figures; caution *= 2) {
      const roomier = planRounds(questions, { ...plan.resources, budget: memory.byteLength, caution });
      figures = await aggregator.aggregate(roomier);
    }
    for (const order of orders) addFigures(figures, await aggregator.scanWindows(order));
    found.push(figures);
  }
  run.progress.report();
  run.signal.throwIfAborted();
  return found;
}

function answerProgress({ bytes: _, rows, ...progress }: RunProgress<"aggregating">): AnswerProgress {
  // A run that starts again with more room reads more than was planned.
  const counted = Math.min(rows, progress.totalRows);
  return { phaseShare: counted / progress.totalRows, ...progress, rows: counted };
}

/** The figures of each of the plan's datasets. */
export function runAnswers(plan: AnswersPlan, controls: Controls<AnswerProgress>): Promise<Figures[]> {
  const { memoryBytes, force, resources: { threads } } = plan;
  const spec: RunSpec = {
    memoryBytes,
    remedy: memoryRemedy(plan),
    force,
    disk: spillNeed(plan),
    workerUrl: WORKER_URL,
    threads,
    totalRows: totalRows(plan),
    explain: explainSpillFailure,
  };
  const { onProgress } = controls;
  const report = onProgress && ((progress: RunProgress<"aggregating">): void => onProgress(answerProgress(progress)));
  return inHarness(spec, { ...controls, onProgress: report }, (run: AnswersRun) => execute(plan, run));
}
