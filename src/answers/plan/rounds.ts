// Packs jobs into rounds that fit in memory. Each round then takes a pass over the tables that its jobs read.

import type { Table } from "../../datasets/table.ts";
import { RegionAllocator } from "../../rows/workspace.ts";
import type { Job } from "../jobs/job.ts";

/** The hot loops index a shard's cells with 31 bits. With more memory than this, several shards share a round. */
export const MAX_SHARD_BYTES = 8e9;

export interface TableJob {
  readonly table: Table;
  readonly job: Job;
}

/** A computation that is split by key into `shards`, each of which needs `bytes` of memory. */
export interface JobPlan {
  readonly shards: number;
  readonly bytes: number;
  /** The passes that a shard is likely to need after its first. */
  readonly extraPasses: number;
  /** Takes the memory of one shard, and returns its jobs. */
  place(shard: number, allocator: RegionAllocator): TableJob[];
}

export function withoutMemory(jobs: TableJob[]): JobPlan {
  return { shards: 1, bytes: 0, extraPasses: 0, place: () => jobs };
}

export interface Pass {
  readonly table: Table;
  readonly jobs: readonly Job[];
}

/** Jobs that are in memory at the same time. */
export interface Round {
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

/** Puts each shard, the largest first, into the first round that has room for it. */
export function packRounds(jobPlans: readonly JobPlan[], budget: number): Round[] {
  const rounds: { allocator: RegionAllocator; placed: TableJob[]; extraPasses: number }[] = [];
  for (const jobPlan of jobPlans.toSorted((a, b) => b.bytes - a.bytes)) {
    let index = 0;
    for (let shard = 0; shard < jobPlan.shards; shard++) {
      while (index < rounds.length && rounds[index].allocator.bytes + jobPlan.bytes > budget) index++;
      const round = rounds[index] ??= { allocator: new RegionAllocator(), placed: [], extraPasses: 0 };
      round.placed.push(...jobPlan.place(shard, round.allocator));
      round.extraPasses = Math.max(round.extraPasses, jobPlan.extraPasses);
    }
  }
  return rounds.map(({ allocator, placed, extraPasses }) => {
    return { passes: passesOf(placed), extraPasses, bytes: allocator.bytes };
  });
}

/** The rows that the rounds are expected to read. */
export function rowsOfRounds(rounds: readonly Round[]): number {
  const rows = rounds.flatMap(({ passes, extraPasses }) => passes.map(({ table }) => table.rows * (1 + extraPasses)));
  return rows.reduce((sum, count) => sum + count, 0);
}
