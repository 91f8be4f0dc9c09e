import type { Table } from "../datasets/table.ts";
import { planSource, type SourceLimits, type Stage } from "../rows/plan.ts";
import type { SortPlan } from "../rows/sort/plan.ts";
import { openSource, type Source } from "../rows/source.ts";
import { runStep, type Step } from "../rows/steps.ts";
import type { TableReader } from "../kernels/reader.ts";
import type { WorkerPool } from "./pool.ts";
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
}

export function performStep({ step, workspace }: StepTask): void {
  runStep(step, openWorkspace(workspace));
}

/**
 * Makes tables readable, one at a time. All use the same shared memory: it is freed only when every thread's
 * collector has let go of it, so a new buffer for each table could pile up.
 */
export class Preparer {
  #workspace: SharedWorkspace;
  #current: (PreparedSource & { table: Table; sort?: SortPlan }) | undefined;

  constructor(
    readonly pool: Pick<WorkerPool<StepTask, unknown>, "onEach">,
    readonly limits: SourceLimits,
    workspace: SharedWorkspace,
    readonly onStage: (table: Table, phase: Stage["phase"]) => void,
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

    for (const { phase, steps, threads } of stages) {
      this.onStage(table, phase);
      const queue = steps.values();
      await this.pool.onEach(Math.min(threads, steps.length), async (run) => {
        for (const step of queue) await run({ kind: "step", step, workspace });
      });
    }
    // Only the sorted rows are needed from here on.
    if (sort) await removeSpill(sort.runs, sort.pieces, workspace);
    this.#current = { table, source, workspace, sort };
    return this.#current;
  }
}
