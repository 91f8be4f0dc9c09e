import type { Controls } from "../../run/harness.ts";
import { warn } from "../messages/print.ts";
import type { ProgressDisplay, ShownProgress } from "../messages/progress_display.ts";
import { listenForSignals } from "../signals.ts";

/** Runs any command's work so that signals stop it, and its progress and warnings share standard error. */
export function supervise<Outcome>(
  display: ProgressDisplay | undefined,
  work: (controls: Controls<ShownProgress>) => Promise<Outcome>,
): Promise<Outcome> {
  return work({
    signal: listenForSignals(),
    onProgress: display && ((progress) => display.show(progress)),
    onWarning(message): void {
      display?.clear();
      warn(message);
    },
  }).finally(() => display?.clear());
}
