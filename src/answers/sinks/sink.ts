// What can be done with the batches of a result, other than adding them to its sums and fingerprints. A sink is plain
// data over shared memory, which each task opens for itself.

import type { OpenSink } from "../result_batch.ts";
import { type OnKept, openRecords, type RecordSink } from "./records.ts";
import { openSummaries, type SummarySink } from "./summaries.ts";

/** Its `state` is all zeros before the first batch. */
export type Sink = SummarySink | RecordSink;

export function openSink(sink: Sink, onKept?: OnKept): OpenSink {
  return sink.kind === "summaries" ? openSummaries(sink) : openRecords(sink, onKept);
}
