// The entry of the workers that write.

import { performStep } from "../workers/preparer.ts";
import { serve } from "../workers/serve.ts";
import type { Task, TaskResult } from "./tasks.ts";
import { performFileTask } from "./write_chunks.ts";

export const WORKER_URL: string = import.meta.url;

serve(async (task: Task): Promise<TaskResult> => {
  if (task.kind === "file") return await performFileTask(task);
  performStep(task);
  return { chunks: [] };
});
