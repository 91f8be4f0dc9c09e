// The entry of a check's workers, which compute the right answers and also read the saved results.

import { perform, type Task } from "../answers/tasks.ts";
import { serve } from "../run/serve.ts";
import { performRead, type ReadTask } from "./result_file.ts";

export const WORKER_URL: string = import.meta.url;

serve<Task | ReadTask, unknown>((task) => task.kind === "read" ? performRead(task) : perform(task));
