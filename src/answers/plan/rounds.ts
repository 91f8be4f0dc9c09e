import type { Table } from "../../datasets/table.ts";
import { RegionAllocator } from "../../rows/workspace.ts";
import type { Job } from "../jobs/job.ts";

/** Cells are numbered in 31 bits. With more memory than this, several parts share a pass. */
export const MAX_PART_BYTES = 8e9;

export interface TableJob {
  readonly table: Table;
  readonly job: Job;
}

/** Work that is split by key into `parts` of `bytes` each. */
export interface Work {
  readonly parts: number;
  readonly bytes: number;
  /** The passes that a part is likely to need after its first. */
  readonly extraPasses: number;
  /** Takes the memory of one part, and returns its jobs. */
  place(part: number, allocator: RegionAllocator): TableJob[];
}

export interface Pass {
  readonly table: Table;
  readonly jobs: readonly Job[];
}

/** Jobs that are in memory at the same time. */
export interface Stage {
  readonly passes: readonly Pass[];
  readonly extraPasses: number;
  readonly bytes: number;
}

/** The right tables are stored before lhs is looked up in them. */
const ORDER_OF_PASSES: readonly Table["role"][] = ["small", "medium", "big", "lhs", "groupby"];

function passesOf(placed: readonly TableJob[]): Pass[] {
  return ORDER_OF_PASSES.flatMap((role) => {
    const own = placed.filter(({ table }) => table.role === role);
    return own.length > 0 ? [{ table: own[0].table, jobs: own.map(({ job }) => job) }] : [];
  });
}

/** Puts each part, the largest first, into the first stage that has room for it. */
export function packStages(works: readonly Work[], budget: number): Stage[] {
  const stages: { allocator: RegionAllocator; placed: TableJob[]; extraPasses: number }[] = [];
  for (const work of works.toSorted((a, b) => b.bytes - a.bytes)) {
    let index = 0;
    for (let part = 0; part < work.parts; part++) {
      while (index < stages.length && stages[index].allocator.bytes + work.bytes > budget) index++;
      const stage = stages[index] ??= { allocator: new RegionAllocator(), placed: [], extraPasses: 0 };
      stage.placed.push(...work.place(part, stage.allocator));
      stage.extraPasses = Math.max(stage.extraPasses, work.extraPasses);
    }
  }
  return stages.map(({ allocator, placed, extraPasses }) => {
    return { passes: passesOf(placed), extraPasses, bytes: allocator.bytes };
  });
}

/** The rows that the stages are expected to read. */
export function rowsOfStages(stages: readonly Stage[]): number {
  const rows = stages.flatMap(({ passes, extraPasses }) => passes.map(({ table }) => table.rows * (1 + extraPasses)));
  return rows.reduce((sum, count) => sum + count, 0);
}
