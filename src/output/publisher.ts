import { dirname, join } from "node:path";
import { withFolderLock } from "./lock.ts";
import { checkReplaceable } from "./ownership.ts";
import type { OpenTable } from "./recognise.ts";
import { type Rename, renameAll } from "./renames.ts";
import type { Staging } from "./staging.ts";
import { stampOf, statOrNothing } from "./stat.ts";
import { existingFiles, verifyFiles } from "./existing.ts";
import type { Dataset, Target } from "../plan/target.ts";

/** A finished file that still has its temporary name. */
export interface StagedFile {
  readonly path: string;
  readonly index: number;
  /** Its final name inside the target's folder, if the target is one. */
  readonly name: string;
}

/** What a run knows about the name of one table. */
interface Claim {
  /** Set while the file or folder under that name is known to hold this run's data. */
  stamp?: string;
  /** Files that are in place and that the result relies on. */
  readonly inPlace: Set<number>;
  readonly held: StagedFile[];
}

const REMEDIES = {
  resume: "delete it, or drop --skip-existing to replace it",
  part: "delete the folder, or write the whole table without --part",
  sibling: "a join must come from one seed, so delete it or write all four tables",
  race: "another run wrote it meanwhile, and this run's output was dropped",
};

/**
 * Gives the files of one dataset their final names, and sees to it that the names never hold two runs' data.
 *
 * Where nothing else is under those names, each file is published as soon as it is finished, so that an
 * interrupted run can be resumed. Otherwise all are held back and replace the old ones in one step at the end.
 */
export class Publisher {
  readonly #claims = new Map<Target, Claim>();

  constructor(
    readonly dataset: Dataset,
    readonly staging: Staging,
    readonly open: OpenTable,
    readonly signal: AbortSignal,
  ) {
    for (const target of [...dataset.omitted, ...dataset.targets]) {
      this.#claims.set(target, { inPlace: new Set(), held: [] });
    }
  }

  /** Checks what this run would keep or stand beside. */
  async survey(skipExisting: boolean): Promise<void> {
    for (const [target, claim] of this.#claims) {
      const { onlyFile } = target;
      if (this.dataset.omitted.includes(target)) {
        await this.#verify(target, claim, REMEDIES.sibling);
      } else if (skipExisting) {
        const existing = existingFiles(target, REMEDIES.resume);
        for (const file of existing) if (file === (onlyFile ?? file)) claim.inPlace.add(file);
        await this.#verify(target, claim, REMEDIES.resume);
      } else if (onlyFile !== undefined) {
        await this.#verify(target, claim, REMEDIES.part);
      }
    }
  }

  /** The files of the target that need not be written. A Delta table counts as file 0. */
  keptFiles(target: Target): ReadonlySet<number> {
    return new Set(this.#claimOf(target).inPlace);
  }

  /** Takes one file, or all those of a Delta table. */
  async offer(target: Target, files: readonly StagedFile[]): Promise<void> {
    const claim = this.#claimOf(target);
    const isClear = (): boolean =>
      target.onlyFile === undefined &&
      [...this.#claims].every(([other, { stamp, held }]) => held.length === 0 && this.#stampOn(other) === stamp);
    await this.#locked(() => {
      if (!isClear()) return files.forEach((file) => claim.held.push(file));
      renameAll(this.#renamesInto(target, files, claim.stamp === undefined));
      claim.stamp = this.#stampOn(target);
      claim.inPlace.add(target.layout === "logged" ? 0 : files[0].index);
    });
  }

  /** Publishes what was held back, after checking that no other run has changed the rest. */
  commit(): Promise<void> {
    return this.#locked(async () => {
      const replacing = this.dataset.targets.filter((target) => {
        const { held, inPlace } = this.#claimOf(target);
        return held.length > 0 && inPlace.size === 0 && target.onlyFile === undefined;
      });
      replacing.forEach(checkReplaceable);
      for (const [target, claim] of this.#claims) {
        if (replacing.includes(target) || this.#stampOn(target) === claim.stamp) continue;
        await this.#verify(target, claim, REMEDIES.race);
      }

      const heldTargets = this.dataset.targets.filter((target) => this.#claimOf(target).held.length > 0);
      const arrivals = heldTargets.flatMap((target) => {
        const isNew = replacing.includes(target) || this.#stampOn(target) === undefined;
        return this.#renamesInto(target, this.#claimOf(target).held, isNew);
      });
      // One file replaces another atomically. In any other case the old go first: being killed between two
      // renames may then leave a table missing, but never half of one, or a mix of old and new.
      const isAtomic = arrivals.length === 1 && heldTargets[0].layout === "file";
      const departures = replacing.filter((target) => !isAtomic && this.#stampOn(target) !== undefined)
        .map((target): Rename => [target.path, this.staging.nextPath()]);
      renameAll([...departures, ...arrivals]);
    });
  }

  #claimOf(target: Target): Claim {
    return this.#claims.get(target)!;
  }

  #stampOn(target: Target): string | undefined {
    return stampOf(statOrNothing(target.path));
  }

  #locked(action: () => void | Promise<void>): Promise<void> {
    return withFolderLock(dirname(this.staging.path), this.signal, action);
  }

  /** The parts in a folder all come from one set of arguments, so one that this run does not write speaks for all. */
  async #verify(target: Target, claim: Claim, remedy: string): Promise<void> {
    const stamp = this.#stampOn(target);
    const isOmitted = this.dataset.omitted.includes(target);
    const witness = existingFiles(target, remedy)
      .find((file) => !claim.inPlace.has(file) && (isOmitted || file !== target.onlyFile));
    const files = witness === undefined ? [...claim.inPlace] : [witness, ...claim.inPlace];
    await verifyFiles(target, files, this.open, remedy, this.signal);
    claim.stamp = files.length > 0 ? stamp : undefined;
  }

  /** A new folder is put together in the staging folder, and arrives whole. */
  #renamesInto(target: Target, files: readonly StagedFile[], isNew: boolean): Rename[] {
    if (target.layout === "file") return [[files[0].path, target.path]];
    if (!isNew) return files.map((file) => [file.path, join(target.path, file.name)]);
    const folder = this.staging.nextPath();
    for (const parent of new Set(files.map((file) => dirname(join(folder, file.name))))) {
      Deno.mkdirSync(parent, { recursive: true });
    }
    return [...files.map((file): Rename => [file.path, join(folder, file.name)]), [folder, target.path]];
  }
}
