import { writeFully } from "../system/file_io.ts";

/** Somewhere that bytes go: a file, written at any offset, or standard output, written in order. */
export interface Sink extends Disposable {
  readonly seekable: boolean;
  write(pieces: readonly Uint8Array[], offset: number): void;
}

/** It never creates the file, so a worker that outlives a failed run cannot bring back what was cleaned up. */
export function openSink(path: string | undefined): Sink {
  const file = path === undefined ? undefined : Deno.openSync(path, { write: true });
  return {
    seekable: file !== undefined,
    write(pieces, offset): void {
      file?.seekSync(offset, Deno.SeekMode.Start);
      for (const piece of pieces) writeFully(file ?? Deno.stdout, piece);
    },
    [Symbol.dispose]: () => file?.close(),
  };
}
