/**
 * A temporary file, through the handle that created it. Some mounts take a file only this way, in order. Its calls
 * are asynchronous, so that the main thread hears signals on a slow one.
 */
export class TemporaryFile {
  readonly #file: Deno.FsFile;
  #position = 0;
  #lastCall: Promise<unknown> = Promise.resolve();

  /** `settle` runs on the finished file, before it is closed. */
  constructor(
    readonly path: string,
    readonly settle: (file: Deno.FsFile) => Promise<void>,
    readonly onClosed: (file: TemporaryFile) => void,
  ) {
    this.#file = Deno.openSync(path, { write: true, createNew: true });
  }

  /** By default it follows what was last written through this handle. */
  write(bytes: Uint8Array, offset: number = this.#position): Promise<void> {
    return this.#track(async () => {
      if (offset !== this.#position) this.#file.seekSync(offset, Deno.SeekMode.Start);
      for (let written = 0; written < bytes.length;) written += await this.#file.write(bytes.subarray(written));
      this.#position = offset + bytes.length;
    });
  }

  async finish(): Promise<void> {
    await this.#track(() => this.settle(this.#file));
    await this.close();
  }

  /** Waits for a call that is under way, which would keep the file from being removed. It may be called twice. */
  async close(): Promise<void> {
    await this.#lastCall.catch(() => {});
    this.#file[Symbol.dispose]();
    this.onClosed(this);
  }

  #track(call: () => Promise<void>): Promise<void> {
    return this.#lastCall = call();
  }
}
