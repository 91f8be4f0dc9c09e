import { seriesColumns } from "../base/column.ts";
import { GROUPBY_KEY_COLUMNS } from "../datasets/groupby.ts";
import { randomSeries } from "./random/table_series.ts";
import { sortKeys, type Table } from "../datasets/table.ts";
import type { SourceLimits } from "./limits.ts";
import { planShuffled, type ShuffledSeries } from "./official/join_keys.ts";
import type { JoinScan } from "./official/join_stream.ts";
import { planNulls } from "./official/nulls.ts";
import { planReplay, planStretches, type ReplayedSeries, type StreamPoint } from "./official/replay.ts";
import { STATE_WORDS } from "./official/stream.ts";
import { planSort, type SortPlan } from "./sort/sort_plan.ts";
import { RegionAllocator } from "./workspace.ts";
import type { Source } from "./source.ts";
import type { Step } from "./steps.ts";

/** Chains of steps that may run at the same time, on at most `threads` threads. The steps of a chain run in turn. */
export interface Stage {
  readonly phase: "drawing" | "sorting";
  readonly chains: readonly (readonly Step[])[];
  readonly threads: number;
}

/** A source, and the stages that must run before it can be read. Unsorted generated tables have none. */
export interface SourcePlan {
  readonly source: Source;
  readonly stages: readonly Stage[];
  readonly workspaceBytes: number;
  readonly sort?: SortPlan;
}

class SourcePlanner {
  readonly stages: Stage[] = [];
  readonly allocator = new RegionAllocator();
  sort?: SortPlan;

  constructor(readonly table: Table, readonly limits: SourceLimits) {}

  generated(): Source {
    return this.#sorted({ kind: "random", series: randomSeries(this.table) }, this.limits);
  }

  /** The script draws all columns, chooses the nulls, and sorts last. */
  officialGroupby(): Source {
    const { columns, rows } = this.table;
    const series = columns.map(({ type, max }) =>
      planReplay(type === "float64" ? "measure" : { range: max }, rows, this.allocator)
    );
    let streamEnd: StreamPoint = "start";
    for (const column of series) streamEnd = this.#recordCheckpoints(column, streamEnd);
    const distinct = columns.slice(0, GROUPBY_KEY_COLUMNS).map((column) => column.max);
    return this.#sorted(this.#withNulls({ kind: "official", series }, distinct, streamEnd), this.limits);
  }

  /** The script sorts the keys first; the measures and the nulls go by the sorted rows. */
  officialJoin(): Source {
    const { role, rows, columns } = this.table;
    const keyCount = seriesColumns(columns).length - 1;
    const keys = Array.from({ length: keyCount }, (_, series) => planShuffled(this.table, series, this.allocator));
    const measures = planReplay("measure", rows, this.allocator);
    const measuresStart = this.allocator.allocate(STATE_WORDS * 4);
    this.#shuffle(keys, { table: this.table, starts: [...keys.map(({ start }) => start), measuresStart] });
    const streamEnd = this.#recordCheckpoints(measures, { saved: measuresStart });

    // The keys already take most of the 16 bytes a row that a join may use.
    const memoryLimit = Math.min(this.limits.memoryLimit, Math.max(rows, 256e6));
    const sortLimits = this.limits.memoryLimit === Infinity ? this.limits : { ...this.limits, memoryLimit };
    const source: Source = {
      kind: "side-by-side",
      sources: [
        this.#sorted({ kind: "official", series: keys }, sortLimits, keyCount),
        { kind: "official", series: [measures] },
      ],
    };
    // id3 is unique, so choosing among its values in order of appearance is choosing among the rows.
    return role === "lhs" ? this.#withNulls(source, [keys[0].family.keys, keys[1].family.keys], streamEnd) : source;
  }

  #addStage(phase: Stage["phase"], chains: Step[][], threads = this.limits.threads): void {
    this.stages.push({ phase, chains, threads });
  }

  /** Returns the column's end. */
  #recordCheckpoints(series: ReplayedSeries, start: StreamPoint): StreamPoint {
    const stretches = planStretches(series, start, this.limits.threads);
    this.#addStage("drawing", stretches.map((stretch) => [{ kind: "record-checkpoints", stretch }]));
    return { after: series };
  }

  /** The families need nothing from the scan, so the largest is shuffled meanwhile. */
  #shuffle(keys: readonly ShuffledSeries[], scan: JoinScan): void {
    const families = keys.map((series): Step => ({ kind: "shuffle-family", series }));
    const columns = keys.map((series): Step => ({ kind: "shuffle-column", series }));
    const largestFamily = families.splice(-1);
    // On two threads, the third column would leave one idle.
    const early = this.limits.threads === 2 && keys.length === 3 ? columns.splice(0, 1) : [];
    // The scan comes first, so that it is always on the thread that remembers the tables before.
    this.#addStage("drawing", [[{ kind: "scan-join", scan }, ...families, ...early], largestFamily]);
    this.#addStage("drawing", columns.map((step) => [step]));
  }

  #withNulls(source: Source, distinct: number[], streamEnd: StreamPoint): Source {
    if (this.table.recipe.nas === 0) return source;
    const nulls = planNulls(this.table, distinct, streamEnd, this.allocator);
    this.#addStage("drawing", [[{ kind: "choose-nulls", nulls, source }]]);
    return { kind: "masked", source, masks: nulls.masks };
  }

  #sorted(source: Source, limits: SourceLimits, seriesCount?: number): Source {
    const { table } = this;
    if (!table.recipe.sort) return source;
    const columns = seriesColumns(table.columns).slice(0, seriesCount);
    const sort = planSort(
      { rows: table.rows, columns, keys: sortKeys(table), purpose: "table" },
      limits,
      this.allocator,
    );
    return this.sortedBy(sort, source);
  }

  sortedBy(sort: SortPlan, source: Source): Source {
    this.sort = sort;
    const forEachPiece = (step: (piece: number) => Step): void =>
      this.#addStage("sorting", Array.from({ length: sort.pieces }, (_, piece) => [step(piece)]), sort.threads);
    this.#addStage("sorting", [[{ kind: "choose-splitters", sort, source }]]);
    forEachPiece((block) => ({ kind: "distribute", sort, source, block }));
    forEachPiece((bucket) => ({ kind: "sort-bucket", sort, bucket }));
    return { kind: "sorted", sort };
  }
}

export function planSource(table: Table, limits: SourceLimits): SourcePlan {
  const planner = new SourcePlanner(table, limits);
  const source = table.recipe.engine === "falsa"
    ? planner.generated()
    : table.role === "groupby"
    ? planner.officialGroupby()
    : planner.officialJoin();
  return { source, stages: planner.stages, workspaceBytes: planner.allocator.bytes, sort: planner.sort };
}

/**
 * Sorts a prepared table by `keys`, which must be in random order, in the workspace after the table's own. The sorted
 * rows have only those series, and the `carried` ones.
 */
export function planOrder(
  table: Table,
  prepared: SourcePlan,
  { keys, carried }: Record<"keys" | "carried", readonly number[]>,
  limits: SourceLimits,
): SourcePlan {
  const planner = new SourcePlanner(table, limits);
  planner.allocator.allocate(prepared.workspaceBytes);
  const columns = seriesColumns(table.columns).filter(({ series }) => [...keys, ...carried].includes(series));
  const sort = planSort({ rows: table.rows, columns, keys, purpose: "window" }, limits, planner.allocator);
  const source = planner.sortedBy(sort, prepared.source);
  return { source, stages: planner.stages, workspaceBytes: planner.allocator.bytes, sort };
}

/** What it takes to prepare these sources in turn, in one workspace. */
export function needsOf(plans: readonly SourcePlan[]): Record<"workspaceBytes" | "memoryBytes" | "spillBytes", number> {
  const most = (bytesOf: (plan: SourcePlan) => number): number => Math.max(0, ...plans.map(bytesOf));
  const workspaceBytes = most((plan) => plan.workspaceBytes);
  const sortBytes = most(({ sort }) => sort ? sort.threads * sort.bytesPerThread : 0);
  return {
    workspaceBytes,
    memoryBytes: workspaceBytes + sortBytes,
    spillBytes: most(({ sort }) => sort?.spillBytes ?? 0),
  };
}
