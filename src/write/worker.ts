// The entry of the workers that write.

import { performStep } from "../run/preparer.ts";
import { serve } from "../run/serve.ts";
import type { Task, TaskResult } from "./tasks.ts";
import { performFileTask } from "./write_chunks.ts";

export const WORKER_URL: string = import.meta.url;

serve(async (task: Task): Promise<TaskResult> => {
  if (task.kind === "file") return await performFileTask(task);
  performStep(task);
  return { chunks: [] };
});
