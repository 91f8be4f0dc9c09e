import type { Store, Workspace } from "../rows/workspace.ts";
import { readFully, writeFully } from "../system/file_io.ts";

/** A workspace as plain data, which can be sent to a worker. */
export interface SharedWorkspace {
  readonly memory: SharedArrayBuffer;
  /** An existing folder for spill files, where the plan has any. */
  readonly spillFolder?: string;
}

export function spillPath(workspace: SharedWorkspace, name: string): string {
  return `${workspace.spillFolder}/${name}`;
}

function openSpill(path: string): Store {
  const file = Deno.openSync(path, { read: true, write: true });
  const seekTo = (word: number, words: Uint32Array): Uint8Array => {
    file.seekSync(word * 4, Deno.SeekMode.Start);
    return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  };
  return {
    read: (firstWord, into) => readFully(file, seekTo(firstWord, into)),
    write: (firstWord, words) => writeFully(file, seekTo(firstWord, words)),
    [Symbol.dispose]: () => file.close(),
  };
}

export function openWorkspace(shared: SharedWorkspace): Workspace {
  return { memory: shared.memory, openSpill: (name) => openSpill(spillPath(shared, name)) };
}
