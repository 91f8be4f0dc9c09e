// An array of words that is written in pieces: in the workspace's memory, or spilt to a file for each piece.

import { type Region, wordsOf, type Workspace } from "../workspace.ts";

export type Store = { readonly region: Region } | { readonly spillName: string };

export interface Piece {
  readonly index: number;
  /** Where it starts in the whole array. */
  readonly firstWord: number;
}

export function spillFile(spillName: string, piece: number): string {
  return `${spillName}-${piece}.tmp`;
}

export function writePiece(store: Store, piece: Piece, words: Uint32Array, workspace: Workspace): void {
  if ("region" in store) wordsOf(workspace, store.region).set(words, piece.firstWord);
  else workspace.spill!.write(spillFile(store.spillName, piece.index), words);
}

/** Reads from word number `offset` of the piece. */
export function readPiece(store: Store, piece: Piece, offset: number, into: Uint32Array, workspace: Workspace): void {
  if (into.length === 0) return;
  if ("spillName" in store) return workspace.spill!.read(spillFile(store.spillName, piece.index), offset, into);
  const start = piece.firstWord + offset;
  into.set(wordsOf(workspace, store.region).subarray(start, start + into.length));
}
