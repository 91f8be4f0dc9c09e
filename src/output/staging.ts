import { dirname, join } from "node:path";
import { RunError } from "../base/errors.ts";
import { printable, show } from "../base/text.ts";
import { isKnownLocal, mayGoUnsynced } from "../system/file_system.ts";
import { osErrorOf } from "../system/os_errors.ts";
import { newStagingName, OWNER_LOCK, tryToRemove } from "../system/leftovers.ts";
import { tryLock, withFolderLock } from "../system/lock.ts";
import { rename } from "./renames.ts";
import { TemporaryFile } from "./temporary_file.ts";

/** A mount, or Windows, may keep a closed file for a moment. */
const REMOVAL_PAUSES_MS = [20, 100, 500, 1000, 2000];

/**
 * A run's hidden folder inside the output folder, for unfinished files and spills. No name in it has a data
 * extension. The run holds a lock in it, by which others tell it from the remains of a killed run.
 */
export class Staging {
  readonly #lock: Deno.FsFile;
  readonly #openFiles = new Set<TemporaryFile>();
  #names = 0;
  #renamesFolders = true;

  /** `isDurable` asks for all to last through a power cut. */
  private constructor(readonly path: string, readonly isLocal: boolean, readonly isDurable: boolean) {
    Deno.mkdirSync(path);
    try {
      this.#lock = Deno.createSync(join(path, OWNER_LOCK));
    } catch (error) {
      tryToRemove(path);
      throw error;
    }
    tryLock(this.#lock);
  }

  static async create(folder: string, isDurable: boolean, signal: AbortSignal): Promise<Staging> {
    const isLocal = isKnownLocal(folder);
    return await withFolderLock(folder, signal, () => new Staging(join(folder, newStagingName()), isLocal, isDurable));
  }

  get renamesFolders(): boolean {
    return this.#renamesFolders;
  }

  /** A path that is not in use. */
  nextPath(): string {
    return join(this.path, `${++this.#names}.tmp`);
  }

  createFile(): TemporaryFile {
    const file = new TemporaryFile(
      this.nextPath(),
      (done) => this.#sync(done),
      (closed) => this.#openFiles.delete(closed),
    );
    this.#openFiles.add(file);
    return file;
  }

  /** Deno's `close` drops errors, and mounts report many only then. */
  async #sync(file: Deno.FsFile): Promise<void> {
    try {
      if (this.isDurable || !this.isLocal) await file.syncData();
    } catch (error) {
      if (!mayGoUnsynced(error, this.isDurable)) throw error;
    }
  }

  /** Tries on a mount what publishing will need, so that no data is made in vain. */
  async tryRenames(): Promise<void> {
    if (this.isLocal) return;
    if (this.isDurable) await this.createFile().finish();
    const folder = this.nextPath();
    const [first, second] = [this.nextPath(), join(folder, "trial")];
    Deno.mkdirSync(folder);
    for (const path of [first, second]) Deno.createSync(path).close();
    await rename(first, second).catch((error) => {
      throw new RunError(
        "io",
        `${show(dirname(this.path))} cannot rename a file (${printable(osErrorOf(error)?.reason ?? error.message)}), ` +
          "which is how falsa hides unfinished ones: redirect --stdout to the file, or write locally and copy",
        { cause: error },
      );
    });
    this.#renamesFolders = await rename(folder, this.nextPath()).then(() => true, () => false);
  }

  /** Returns whether it is gone. No worker may have a file open in it. */
  async remove(): Promise<boolean> {
    await Promise.all([...this.#openFiles].map((file) => file.close()));
    // An open file would keep the folder alive on NFS.
    this.#lock.close();
    for (const pause of REMOVAL_PAUSES_MS) {
      if (tryToRemove(this.path)) return true;
      await new Promise((resume) => setTimeout(resume, pause));
    }
    return tryToRemove(this.path);
  }
}
