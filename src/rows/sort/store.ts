import { readFully, writeFully } from "../../system/file_io.ts";
import { type Region, wordsOf, type Workspace } from "../workspace.ts";

/** Where an array of words lives: in the workspace's memory, or in a file of its spill folder. */
export type StoreLocation = { readonly region: Region } | { readonly file: string };

export interface Store extends Disposable {
  read(firstWord: number, into: Uint32Array): void;
  write(firstWord: number, words: Uint32Array): void;
}

export function spillPath(workspace: Workspace, file: string): string {
  return `${workspace.spillFolder}/${file}`;
}

export function openStore(location: StoreLocation, workspace: Workspace): Store {
  if ("region" in location) {
    const stored = wordsOf(workspace, location.region);
    return {
      read: (firstWord, into) => into.set(stored.subarray(firstWord, firstWord + into.length)),
      write: (firstWord, words) => stored.set(words, firstWord),
      [Symbol.dispose]: () => {},
    };
  }
  const file = Deno.openSync(spillPath(workspace, location.file), { read: true, write: true });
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
