// Gives finished files their names, so that a reader never sees half a table.
//
// Files come in under temporary names in a run's hidden folder (staging.ts), and go out as renames that are made all
// together or not at all (changes.ts). What is already under a name is replaced only if it is falsa's (ownership.ts),
// and kept only if it holds the same rows (recognise.ts). Read moves.ts next.

import { dirname } from "node:path";
import type { Dataset, Target } from "../plan/target.ts";
import { applyAll, type Change } from "./changes.ts";
import { withFolderLock } from "../system/lock.ts";
import { existingFiles, verifyFiles, withPartsAsFound } from "./existing.ts";
import { additions, arrival, departure, type StagedFile } from "./moves.ts";
import { checkReplaceable } from "./ownership.ts";
import type { OpenTable } from "./recognise.ts";
import type { Staging } from "./staging.ts";
import { TargetState } from "./target_state.ts";

const REMEDIES = {
  resume: "delete it, or drop --skip-existing to replace it",
  part: "delete the folder, or write the whole table without --part",
  omitted: "a join must come from one seed, so delete it or write all four tables",
  race: "another run wrote it meanwhile, and this run's output was dropped",
};

/**
 * Gives the files of one dataset their final names, and sees to it that the names never hold two runs' data.
 *
 * 1. `checkExisting` looks at what the run would keep, or stand beside.
 * 2. `offer` takes each finished file. Where nothing else is under the dataset's names it is published at once, so
 *    that an interrupted run can be resumed. Otherwise it is held back.
 * 3. `commit` swaps what was held back for the old output, in one step.
 */
export class Publisher {
  readonly #states: readonly TargetState[];

  constructor(dataset: Dataset, readonly staging: Staging, readonly open: OpenTable, readonly signal: AbortSignal) {
    this.#states = [
      ...dataset.omitted.map((target) => new TargetState(target, true)),
      ...dataset.targets.map((target) => new TargetState(target, false)),
    ];
  }

  async checkExisting(skipExisting: boolean): Promise<void> {
    for (const state of this.#states) {
      if (state.isOmitted) await this.#verify(state, REMEDIES.omitted);
      else if (skipExisting) await this.#keepFinished(state);
      else if (state.target.onlyFile !== undefined) await this.#verify(state, REMEDIES.part);
    }
  }

  /** The files of the target that need not be written. A logged table counts as file 0. */
  keptFiles(target: Target): ReadonlySet<number> {
    return new Set(this.#stateOf(target).inPlace);
  }

  /** Takes one file, or all those of a logged table. */
  offer(target: Target, files: readonly StagedFile[]): Promise<void> {
    const state = this.#stateOf(target);
    return this.#locked(() => {
      if (target.onlyFile === undefined && this.#nothingIsInTheWay()) return this.#publish(state, files);
      for (const file of files) state.held.push(file);
    });
  }

  commit(): Promise<void> {
    return this.#locked(async () => {
      for (const state of this.#states) {
        if (state.holdsWholeTable()) checkReplaceable(state.target);
        else if (!state.isOursOrFree()) await this.#verify(state, REMEDIES.race);
      }
      await applyAll(this.#swap(), this.staging.isDurable);
    });
  }

  #stateOf(target: Target): TargetState {
    return this.#states.find((state) => state.target === target)!;
  }

  #locked(action: () => void | Promise<void>): Promise<void> {
    return withFolderLock(dirname(this.staging.path), this.signal, action);
  }

  #nothingIsInTheWay(): boolean {
    return this.#states.every((state) => state.held.length === 0 && state.isOursOrFree());
  }

  async #keepFinished(state: TargetState): Promise<void> {
    const { target } = state;
    for (const file of existingFiles(target, REMEDIES.resume)) {
      if (target.onlyFile === undefined || file === target.onlyFile) state.inPlace.add(file);
    }
    await this.#verify(state, REMEDIES.resume);
  }

  /** Throws unless the files that the result relies on, and those beside them, hold this run's data. */
  async #verify(state: TargetState, remedy: string): Promise<void> {
    const { inPlace, isOmitted } = state;
    const target = isOmitted ? withPartsAsFound(state.target) : state.target;
    const fingerprint = state.fingerprint();
    const isRewritten = (file: number): boolean => !isOmitted && file === target.onlyFile;
    // The parts in a folder all come from one set of arguments, so one of the others speaks for all.
    const other = existingFiles(target, remedy).find((file) => !inPlace.has(file) && !isRewritten(file));
    const files = other === undefined ? [...inPlace] : [other, ...inPlace];
    await verifyFiles(target, files, this.open, remedy, this.signal);
    state.markAsOurs(files.length > 0 ? fingerprint : undefined);
  }

  async #publish(state: TargetState, files: readonly StagedFile[]): Promise<void> {
    await applyAll(this.#placing(state, files, state.exists()), this.staging.isDurable);
    state.markAsOurs(state.fingerprint());
    state.inPlace.add(state.target.format.log ? 0 : files[0].index);
  }

  #placing({ target }: TargetState, files: readonly StagedFile[], joinsOthers: boolean): Change[] {
    if (joinsOthers && target.layout !== "file") return additions(target.path, files);
    return arrival(target, files, this.staging);
  }

  /**
   * One file replaces another atomically. In any other case the old go first: being killed between two renames may
   * then leave a table missing, but never half of one, or a mix of old and new.
   */
  #swap(): Change[] {
    const waiting = this.#states.filter((state) => state.held.length > 0);
    const isAtomic = waiting.length === 1 && waiting[0].target.layout === "file";
    const leaving = isAtomic ? [] : waiting.filter((state) => state.holdsWholeTable() && state.exists());
    const stays = (state: TargetState): boolean => state.exists() && !leaving.includes(state);
    return [
      ...leaving.flatMap((state) => departure(state.target, this.staging)),
      ...waiting.flatMap((state) => this.#placing(state, state.held, stays(state))),
    ];
  }
}
