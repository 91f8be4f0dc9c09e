// A single read or write may transfer only some of its bytes.

const pause = new Int32Array(new SharedArrayBuffer(4));

export function writeFully(file: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += file.writeSync(bytes.subarray(written));
    } catch (error) {
      // A parent process may hand over a pipe that does not block.
      if (!(error instanceof Error && error.name === "WouldBlock")) throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

export function readFully(file: Deno.FsFile, into: Uint8Array): void {
  for (let filled = 0; filled < into.length;) {
    const read = file.readSync(into.subarray(filled));
    if (read === null) throw new Deno.errors.UnexpectedEof("a file is shorter than it was");
    filled += read;
  }
}
