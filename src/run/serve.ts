// A worker's side of the pool.

export const WORKER_NAME = "falsa-worker";

export type Reply<Result> = { readonly result: Result } | { readonly error: { name: string; message: string } };

interface WorkerScope<Task, Result> {
  readonly name?: string;
  onmessage: (event: MessageEvent<Task>) => void;
  postMessage(reply: Reply<Result>): void;
}

/**
 * Answers the pool's tasks, if this thread is one of its workers. The main thread imports a worker's entry too, to
 * learn its URL: that puts it in the module graph, where JSR, bundlers and `deno compile` find it.
 *
 * The entry must have no top-level await, or a task could arrive before its handler.
 */
export function serve<Task, Result>(perform: (task: Task) => Result | Promise<Result>): void {
  const scope = globalThis as unknown as WorkerScope<Task, Result>;
  if (scope.name !== WORKER_NAME) return;

  function reportFailure(thrown: unknown): void {
    const { name, message } = thrown instanceof Error ? thrown : new Error(String(thrown));
    scope.postMessage({ error: { name, message } });
  }

  scope.onmessage = async ({ data }) => {
    try {
      scope.postMessage({ result: await perform(data) });
    } catch (thrown) {
      reportFailure(thrown);
    }
  };
  // Left to Deno, an error outside a task would be printed with a stack trace.
  addEventListener("error", (event) => {
    event.preventDefault();
    reportFailure(event.error);
  });
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    reportFailure(event.reason);
  });
}
