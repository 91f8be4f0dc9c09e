import { dirname, join } from "node:path";
import { RunError } from "../base/errors.ts";
import { printable, show } from "../base/text.ts";
import { mayGoUnsynced } from "../system/file_system.ts";
import { osErrorOf } from "../system/os_errors.ts";
import type { RunFolder } from "../system/run_folder.ts";
import { rename } from "./renames.ts";
import { TemporaryFile } from "./temporary_file.ts";

/** The unfinished files in a run's hidden folder, inside the output folder. No name there has a data extension. */
export class Staging {
  readonly path: string;
  readonly isLocal: boolean;
  readonly #openFiles = new Set<TemporaryFile>();
  #names = 0;
  #renamesFolders = true;

  /** `isDurable` asks for all to last through a power cut. */
  constructor({ path, isLocal }: RunFolder, readonly isDurable: boolean) {
    this.path = path;
    this.isLocal = isLocal;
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

  async closeFiles(): Promise<void> {
    await Promise.all([...this.#openFiles].map((file) => file.close()));
  }
}
