import { spillFile, type Store } from "../rows/sort/store.ts";
import type { SpillFiles, Workspace } from "../rows/workspace.ts";
import { readFully, writeFully } from "../system/file_io.ts";
import { mayGoUnsynced } from "../system/file_system.ts";
import type { RunFolder } from "../system/run_folder.ts";
import { type Counters, countOpenFile } from "./counters.ts";

interface SpillFolder {
  readonly path: string;
  /** Whether each file must wait for the storage, which reveals errors that would come only at its close. */
  readonly syncs: boolean;
  readonly counters: Counters;
}

/** A workspace as plain data, which can be sent to a worker. */
export interface SharedWorkspace {
  readonly memory: SharedArrayBuffer;
  /** Needed where the plan has spill files. */
  readonly spillFolder?: SpillFolder;
}

/** A workspace of so many bytes, which spills into the run's own folder. */
export function createWorkspace(
  bytes: number,
  { ownFolder, counters }: { ownFolder?: RunFolder; counters: Counters },
): SharedWorkspace {
  const spillFolder = ownFolder && { path: ownFolder.path, syncs: !ownFolder.isLocal, counters };
  return { memory: new SharedArrayBuffer(bytes), spillFolder };
}

function bytesOf(words: Uint32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}

function spillFilesIn({ path, syncs, counters }: SpillFolder): SpillFiles {
  return {
    write(name, words): void {
      using _counted = countOpenFile(counters);
      using file = Deno.openSync(`${path}/${name}`, { write: true, createNew: true });
      writeFully(file, bytesOf(words));
      try {
        if (syncs) file.syncDataSync();
      } catch (error) {
        if (!mayGoUnsynced(error, false)) throw error;
      }
    },
    read(name, firstWord, into): void {
      using _counted = countOpenFile(counters);
      using file = Deno.openSync(`${path}/${name}`);
      file.seekSync(firstWord * 4, Deno.SeekMode.Start);
      readFully(file, bytesOf(into));
    },
  };
}

export function openWorkspace({ memory, spillFolder }: SharedWorkspace): Workspace {
  return { memory, spill: spillFolder && spillFilesIn(spillFolder) };
}

export async function removeSpill(store: Store, pieces: number, { spillFolder }: SharedWorkspace): Promise<void> {
  if (!("spillName" in store)) return;
  for (let piece = 0; piece < pieces; piece++) {
    await Deno.remove(`${spillFolder!.path}/${spillFile(store.spillName, piece)}`);
  }
}
