/** What the threads share while they prepare a table that cannot be computed row by row. */
export interface Workspace {
  readonly memory: SharedArrayBuffer;
  /** Takes what does not fit in memory. Without it, plan with no limit on memory. */
  readonly spill?: SpillFiles;
  /** A long step tells each further share of its work that it has done. */
  report?(share: number): void;
}

/** Arrays of words on a disk. Each is written once, whole, as some mounts allow nothing else. */
export interface SpillFiles {
  write(name: string, words: Uint32Array): void;
  read(name: string, firstWord: number, into: Uint32Array): void;
}

/** A stretch of a workspace's memory. It may hold leftovers of an earlier table. */
export interface Region {
  readonly offset: number;
  readonly bytes: number;
}

/** Lays out a workspace before it exists, so that the need for memory is known before any is taken. */
export class RegionAllocator {
  bytes = 0;

  allocate(bytes: number): Region {
    const region = { offset: this.bytes, bytes };
    this.bytes += Math.ceil(bytes / 8) * 8;
    return region;
  }
}

export function wordsOf(workspace: Workspace, region: Region): Uint32Array {
  return new Uint32Array(workspace.memory, region.offset, region.bytes / 4);
}

export function doublesOf(workspace: Workspace, region: Region): Float64Array {
  return new Float64Array(workspace.memory, region.offset, region.bytes / 8);
}
