/** What the threads share while they prepare a table that cannot be computed row by row. */
export interface Workspace {
  readonly memory: SharedArrayBuffer;
  /** Opens a store that does not fit in memory. Without it, plan with no limit on memory. */
  openSpill?(name: string): Store;
}

/** An array of words, in memory or on disk. */
export interface Store extends Disposable {
  read(firstWord: number, into: Uint32Array): void;
  write(firstWord: number, words: Uint32Array): void;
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
