/** What the threads share while they prepare a table that cannot be computed row by row. */
export interface Workspace {
  readonly memory: SharedArrayBuffer;
  /** An existing folder for spill files, where the plan has any. */
  readonly spillFolder?: string;
}

/** A stretch of a workspace's memory. It may hold leftovers of an earlier table. */
export interface Span {
  readonly offset: number;
  readonly bytes: number;
}

/** Lays out a workspace before it exists, so that the need for memory is known before any is taken. */
export class SpanAllocator {
  bytes = 0;

  allocate(bytes: number): Span {
    const span = { offset: this.bytes, bytes };
    this.bytes += Math.ceil(bytes / 8) * 8;
    return span;
  }
}

export function wordsOf(workspace: Workspace, span: Span): Uint32Array {
  return new Uint32Array(workspace.memory, span.offset, span.bytes / 4);
}
