// The entry of a worker thread. It has no top-level await, so that no message can arrive before its handler.

import { runStep } from "../rows/steps.ts";
import type { Reply, Task, TaskResult } from "./tasks.ts";
import { writeChunks, writeWithWasm } from "./write_chunks.ts";

interface WorkerScope {
  onmessage: (event: MessageEvent<Task>) => void;
  postMessage(reply: Reply): void;
}

async function perform(task: Task): Promise<TaskResult> {
  if (task.kind === "file") {
    return await (task.encoding.parquetWriter === "wasm" ? writeWithWasm(task) : writeChunks(task));
  }
  runStep(task.step, task.workspace);
  return { chunks: [] };
}

const scope = self as unknown as WorkerScope;

function reportFailure(thrown: unknown): void {
  const { name, message } = thrown instanceof Error ? thrown : new Error(String(thrown));
  scope.postMessage({ error: { name, message } });
}

scope.onmessage = ({ data }) => perform(data).then((result) => scope.postMessage({ result })).catch(reportFailure);

// Left to Deno, an error outside a task would be printed with a stack trace.
addEventListener("error", (event) => {
  event.preventDefault();
  reportFailure(event.error);
});
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  reportFailure(event.reason);
});
