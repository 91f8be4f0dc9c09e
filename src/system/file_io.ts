// A single read or write may transfer only some of its bytes.

/** A write that would block is not tried again: Deno does not say how much of it went out. */
export function writeFully(file: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) written += file.writeSync(bytes.subarray(written));
}

export function readFully(file: Deno.FsFile, into: Uint8Array): void {
  for (let filled = 0; filled < into.length;) {
    const read = file.readSync(into.subarray(filled));
    if (read === null) throw new Deno.errors.UnexpectedEof("a file is shorter than it was");
    filled += read;
  }
}
