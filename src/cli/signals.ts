// What stops a run from outside.

/** The reason with which a run is stopped. */
export class Interruption extends Error {
  /** 128 plus the signal's number. */
  readonly status: number;

  constructor(cause: string, signalNumber: number) {
    super(`stopped by ${cause}`);
    this.status = 128 + signalNumber;
  }
}

const HANG_UP = 1;
const PARENT_CHECK_MS = 100;
const controller = new AbortController();
let isListening = false;

function stopOn(signal: Deno.Signal, number: number): void {
  Deno.addSignalListener(signal, () => controller.abort(new Interruption(signal, number)));
}

/** An `AbortSignal` that Ctrl-C, SIGTERM, a closed terminal and the end of a launcher abort. */
export function listenForSignals(): AbortSignal {
  if (isListening) return controller.signal;
  isListening = true;
  stopOn("SIGINT", 2);
  if (Deno.build.os === "windows") {
    stopOn("SIGBREAK", 21);
    return controller.signal;
  }
  stopOn("SIGTERM", 15);
  // Deno forgets that `nohup` had it ignore SIGHUP. But `nohup` also takes both streams off the terminal.
  if (Deno.stdout.isTerminal() || Deno.stderr.isTerminal()) stopOn("SIGHUP", HANG_UP);
  else Deno.addSignalListener("SIGHUP", () => {});
  // With a listener, passing a limit on file size fails the write instead of killing the process.
  Deno.addSignalListener("SIGXFSZ", () => {});
  return controller.signal;
}

function stopForLauncher(): void {
  controller.abort(new Interruption("the end of its launcher", HANG_UP));
}

/** A launcher that is killed cannot pass that on, so it names a way to watch it, as falsa's first argument. */
export const LAUNCHER_WATCHES: ReadonlyMap<string, () => void> = new Map([
  // It holds a pipe to standard input, and writes nothing.
  ["--launcher=stdin", (): void => void Deno.stdin.read(new Uint8Array(1)).then(stopForLauncher, stopForLauncher)],
  // `deno task` can offer no pipe. On Unix, an orphan gets a new parent.
  ["--launcher=parent", (): void => {
    const parent = Deno.ppid;
    Deno.unrefTimer(setInterval(() => Deno.ppid === parent || stopForLauncher(), PARENT_CHECK_MS));
  }],
]);
