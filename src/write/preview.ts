import { findReplaced, type Replaced, warnOfReplacing } from "../output/replaced.ts";
import type { RunPlan } from "../plan/write_plan.ts";
import type { Target } from "../plan/target.ts";
import { warningsOf } from "../plan/warnings.ts";

/** What can be said of a run before it starts, by looking at its folder. */
export interface Preview {
  readonly replaced: ReadonlyMap<Target, Replaced>;
  readonly warnings: readonly string[];
}

export async function preview(plan: RunPlan): Promise<Preview> {
  const replaced = new Map<Target, Replaced>();
  const warnings = warningsOf(plan);
  for (const target of plan.settings.skipExisting ? [] : plan.targets) {
    const found = await findReplaced(target);
    if (found) replaced.set(target, found);
    const warning = warnOfReplacing(target, found);
    if (warning) warnings.push(warning);
  }
  return { replaced, warnings };
}
