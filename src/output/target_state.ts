import type { Target } from "../plan/target.ts";
import type { StagedFile } from "./moves.ts";
import { statOrNothing } from "../system/stat.ts";

/** What a run knows about one target's name, and what it still has to put there. */
export class TargetState {
  /** Files that are in place and that the result relies on. A logged table counts as file 0. */
  readonly inPlace = new Set<number>();
  /** Finished files that wait in the staging folder. */
  readonly held: StagedFile[] = [];
  /** The fingerprint of what was last seen to hold this run's data. */
  #ours?: string;

  constructor(readonly target: Target, readonly isOmitted: boolean) {}

  /** Text that changes when the file or folder is replaced, but not when a folder gains an entry. */
  fingerprint(): string | undefined {
    const info = statOrNothing(this.target.path);
    if (!info) return undefined;
    const contents = info.isDirectory ? [] : [info.size, info.mtime?.getTime()];
    return [info.ino, info.birthtime?.getTime(), ...contents].join();
  }

  markAsOurs(fingerprint: string | undefined): void {
    this.#ours = fingerprint;
  }

  exists(): boolean {
    return this.fingerprint() !== undefined;
  }

  /** Whether the name has this run's data, or is free as it was. */
  isOursOrFree(): boolean {
    return this.fingerprint() === this.#ours;
  }

  /** Whether the held files are a whole table, which takes the place of whatever has the name. */
  holdsWholeTable(): boolean {
    return this.held.length > 0 && this.inPlace.size === 0 && this.target.onlyFile === undefined;
  }
}
