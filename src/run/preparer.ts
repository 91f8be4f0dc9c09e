import type { Table } from "../datasets/table.ts";
import type { SourceLimits } from "../rows/limits.ts";
import { planSource, type SourcePlan, type Stage } from "../rows/source_plan.ts";
import type { SortPlan } from "../rows/sort/sort_plan.ts";
import { openSource, type Source } from "../rows/source.ts";
import { costOf, runStep, type Step } from "../rows/steps.ts";
import type { TableReader } from "../kernels/reader.ts";
import type { WorkerPool } from "./pool.ts";
import type { ProgressReporter } from "./progress.ts";
import { openWorkspace, removeSpill, type SharedWorkspace } from "./spill.ts";

/** A table whose rows any thread can read. */
export interface PreparedSource {
  readonly source: Source;
  readonly workspace: SharedWorkspace;
}

export function openPrepared({ source, workspace }: PreparedSource): TableReader {
  return openSource(source, openWorkspace(workspace));
}

/** Every pool's workers take these tasks, and pass them to `performStep`. */
export interface StepTask {
  readonly kind: "step";
  readonly step: Step;
  readonly workspace: SharedWorkspace;
  /** One shared counter: the cost of the work that is done. */
  readonly done: BigInt64Array;
}

export function performStep({ step, workspace, done }: StepTask): void {
  const cost = Math.ceil(costOf(step));
  let reported = 0;
  function report(share: number): void {
    const more = Math.min(Math.floor(share * cost), cost - reported);
    reported += more;
    Atomics.add(done, 0, BigInt(more));
  }
  runStep(step, { ...openWorkspace(workspace), report });
  report(1);
}

/** Stages in a row that belong to one phase. */
function groupByPhase(stages: readonly Stage[]): Stage[][] {
  const groups: Stage[][] = [];
  for (const stage of stages) {
    if (groups.at(-1)?.[0].phase !== stage.phase) groups.push([]);
    groups.at(-1)!.push(stage);
  }
  return groups;
}

/**
 * Makes tables readable, one at a time. All use the same shared memory: it is freed only when every thread's
 * collector has let go of it, so a new buffer for each table could pile up.
 */
export class Preparer {
  #workspace: SharedWorkspace;
  #current: (PreparedSource & { table: Table; sort?: SortPlan }) | undefined;

  constructor(
    readonly run: {
      pool: Pick<WorkerPool<StepTask, unknown>, "onEach">;
      progress: Pick<ProgressReporter<never>, "enter">;
    },
    readonly limits: SourceLimits,
    workspace: SharedWorkspace,
  ) {
    this.#workspace = workspace;
  }

  /** The result is valid until another table is prepared. */
  async prepare(table: Table): Promise<PreparedSource> {
    if (this.#current?.table === table) return this.#current;
    const earlierSort = this.#current?.sort;
    this.#current = undefined;
    if (earlierSort) await removeSpill(earlierSort.sorted, earlierSort.pieces, this.#workspace);
    const { source, stages, workspaceBytes, sort } = planSource(table, this.limits);
    if (workspaceBytes > this.#workspace.memory.byteLength) {
      // A table that is only compared with its file, and not written, is not in the run's plan.
      this.#workspace = { ...this.#workspace, memory: new SharedArrayBuffer(workspaceBytes) };
    }
    const workspace = this.#workspace;

    for (const group of groupByPhase(stages)) await this.#runPhase(table, group, workspace);
    // Only the sorted rows are needed from here on.
    if (sort) await removeSpill(sort.blocks, sort.pieces, workspace);
    this.#current = { table, source, workspace, sort };
    return this.#current;
  }

  /** Calls `use` with the table's rows sorted as `planOrder` has planned. The table itself stays prepared. */
  async inOrder<Result>(
    table: Table,
    { source, stages, sort }: SourcePlan,
    use: (sorted: PreparedSource) => Promise<Result>,
  ): Promise<Result> {
    const { workspace } = await this.prepare(table);
    await this.#runPhase(table, stages, workspace);
    await removeSpill(sort!.blocks, sort!.pieces, workspace);
    const result = await use({ source, workspace });
    await removeSpill(sort!.sorted, sort!.pieces, workspace);
    return result;
  }

  async #runPhase(table: Table, stages: readonly Stage[], workspace: SharedWorkspace): Promise<void> {
    const done = new BigInt64Array(new SharedArrayBuffer(8));
    const cost = stages.flatMap((stage) => stage.chains.flat()).reduce((sum, step) => sum + costOf(step), 0);
    this.run.progress.enter(table, stages[0].phase, () => Math.min(1, Number(Atomics.load(done, 0)) / cost));
    for (const { chains, threads } of stages) {
      const queue = chains.values();
      await this.run.pool.onEach(Math.min(threads, chains.length), async (run) => {
        for (const chain of queue) {
          for (const step of chain) await run({ kind: "step", step, workspace, done });
        }
      });
    }
  }
}
