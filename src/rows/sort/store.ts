import { type Region, type Store, wordsOf, type Workspace } from "../workspace.ts";

/** Where an array of words lives: in the workspace's memory, or spilt under a name. */
export type StoreLocation = { readonly region: Region } | { readonly file: string };

export function openStore(location: StoreLocation, workspace: Workspace): Store {
  if ("file" in location) return workspace.openSpill!(location.file);
  const stored = wordsOf(workspace, location.region);
  return {
    read: (firstWord, into) => into.set(stored.subarray(firstWord, firstWord + into.length)),
    write: (firstWord, words) => stored.set(words, firstWord),
    [Symbol.dispose]: () => {},
  };
}
