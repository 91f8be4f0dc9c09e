import { join } from "node:path";
import { tryLock, withFolderLock } from "./lock.ts";

const STAGING_NAME = /^\.falsa-[0-9a-f]{12}\.tmp$/;
const OWNER_LOCK = "lock";

function isAbandoned(staging: string): boolean {
  try {
    using lock = Deno.openSync(join(staging, OWNER_LOCK), { write: true });
    return tryLock(lock) === "locked";
  } catch (error) {
    // A live run creates its lock before it lets go of the folder's.
    return error instanceof Deno.errors.NotFound;
  }
}

function removeIfPossible(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch {
    // It is another user's, or already gone. If it stays, a later run tries again.
  }
}

/** Removes what killed runs have left in `folder`. */
export async function clearLeftovers(folder: string, signal: AbortSignal): Promise<void> {
  const stagings = [...Deno.readDirSync(folder)].filter((entry) => entry.isDirectory && STAGING_NAME.test(entry.name));
  if (stagings.length === 0) return;
  await withFolderLock(folder, signal, () => {
    stagings.map(({ name }) => join(folder, name)).filter(isAbandoned).forEach(removeIfPossible);
  });
}

/**
 * A run's hidden folder inside the output folder, for unfinished files and spills. No name in it has a data
 * extension. The run holds a lock in it, by which others tell it from the remains of a killed run.
 */
export class Staging implements Disposable {
  readonly #lock: Deno.FsFile;
  #names = 0;

  private constructor(readonly path: string) {
    Deno.mkdirSync(path);
    try {
      this.#lock = Deno.createSync(join(path, OWNER_LOCK));
    } catch (error) {
      removeIfPossible(path);
      throw error;
    }
    tryLock(this.#lock);
  }

  static create(folder: string, signal: AbortSignal): Promise<Staging> {
    const name = `.falsa-${crypto.randomUUID().slice(-12)}.tmp`;
    return withFolderLock(folder, signal, () => new Staging(join(folder, name)));
  }

  /** A path that is not in use. */
  nextPath(): string {
    return join(this.path, `${++this.#names}.tmp`);
  }

  createFile(): string {
    const path = this.nextPath();
    Deno.createSync(path).close();
    return path;
  }

  [Symbol.dispose](): void {
    // An open file would keep the folder alive on NFS.
    this.#lock.close();
    removeIfPossible(this.path);
  }
}
