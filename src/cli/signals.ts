/** The reason with which a signal stops a run. */
export class Interruption extends Error {
  /** 128 plus the signal's number. */
  readonly status: number;

  constructor(signal: Deno.Signal, number: number) {
    super(`stopped by ${signal}; unfinished files were removed`);
    this.status = 128 + number;
  }
}

/** An `AbortSignal` that Ctrl-C and SIGTERM abort. SIGHUP is left alone, as a listener would undo `nohup`. */
export function listenForSignals(): AbortSignal {
  const controller = new AbortController();
  const isWindows = Deno.build.os === "windows";
  const signals: [Deno.Signal, number][] = [["SIGINT", 2], isWindows ? ["SIGBREAK", 21] : ["SIGTERM", 15]];
  for (const [signal, number] of signals) {
    Deno.addSignalListener(signal, () => controller.abort(new Interruption(signal, number)));
  }
  // With a listener, passing a limit on file size fails the write instead of killing the process.
  if (!isWindows) Deno.addSignalListener("SIGXFSZ", () => {});
  return controller.signal;
}
