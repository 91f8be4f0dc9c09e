import { fileURLToPath } from "node:url";
import { missingPermission } from "../system/permissions.ts";
import type { Reply, Task, TaskResult } from "../write/tasks.ts";

/** A failure inside a worker. `name` and `message` are those of the original error. */
export class WorkerFailure extends Error {
  constructor(name: string, message: string) {
    super(message);
    this.name = name;
  }
}

/** A worker that may not load its source dies with a message of Deno's own, so this asks first. */
function checkSourceAccess(): void {
  const source = new URL("..", import.meta.url);
  if (source.protocol !== "file:") return;
  const path = fileURLToPath(source).slice(0, -1);
  if (Deno.permissions.requestSync({ name: "read", path }).state !== "granted") throw missingPermission("read", path);
}

/** Workers start on first use, so a run has no more of them than it has work for. */
export class WorkerPool {
  readonly #workers: Worker[] = [];
  readonly #waiting = new Map<number, PromiseWithResolvers<TaskResult>>();
  readonly #stopper: AbortController;

  /** A failure aborts `stopper`, and an abort ends all workers and rejects all their tasks. */
  constructor(stopper: AbortController) {
    checkSourceAccess();
    this.#stopper = stopper;
    stopper.signal.addEventListener("abort", () => {
      for (const worker of this.#workers) worker.terminate();
      for (const waiting of this.#waiting.values()) waiting.reject(stopper.signal.reason);
    });
  }

  get size(): number {
    return this.#workers.length;
  }

  /** Starts workers ahead of their first task. */
  grow(size: number): void {
    while (this.#workers.length < size) this.#workers.push(this.#start(this.#workers.length));
  }

  /** Runs `work` once for each of `count` workers, and waits for all to end, even if one fails. */
  async inLanes(count: number, work: (run: (task: Task) => Promise<TaskResult>) => Promise<void>): Promise<void> {
    const lanes = Array.from({ length: count }, (_, lane) => work((task) => this.#run(lane, task)));
    await Promise.all(lanes.map((lane) => lane.catch((error) => this.#stopper.abort(error))));
    this.#stopper.signal.throwIfAborted();
  }

  #run(lane: number, task: Task): Promise<TaskResult> {
    this.#stopper.signal.throwIfAborted();
    this.grow(lane + 1);
    const waiting = Promise.withResolvers<TaskResult>();
    this.#workers[lane].postMessage(task);
    this.#waiting.set(lane, waiting);
    return waiting.promise;
  }

  #start(lane: number): Worker {
    const worker = new Worker(new URL("../write/worker.ts", import.meta.url), {
      type: "module",
      name: `falsa-${lane}`,
    });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("error" in data) this.#stopper.abort(new WorkerFailure(data.error.name, data.error.message));
      else this.#waiting.get(lane)?.resolve(data.result);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      this.#stopper.abort(new WorkerFailure("Error", event.message));
    };
    return worker;
  }
}
