// A user's program, which the tests copy beside each install of the library. It prints what it finds, as JSON.

import { createHash } from "node:crypto";
import * as falsa from "@falsa/cli/lib";

/** The hash of the CSV file that holds these rows. */
function hashAsCsv(table: falsa.Table, range: falsa.BatchOptions = {}): string {
  const names = falsa.arrowSchema(table).fields.map(({ name }) => name);
  const hash = createHash("sha256").update(`${names.join()}\n`);
  for (const batch of falsa.batches(table, range)) {
    const columns = names.map((name) => [...batch.getChild(name)!]);
    hash.update(columns[0].map((_, row) => `${columns.map((column) => column[row]).join()}\n`).join(""));
  }
  return hash.digest("hex");
}

async function failureOf(call: () => unknown): Promise<string | null> {
  try {
    await call();
    return null;
  } catch (error) {
    if (!(error instanceof falsa.FalsaError)) throw error;
    return `${error.name}: ${error.message}`;
  }
}

const plain = falsa.groupby({ rows: 2e5 });
const sorted = falsa.groupby({ rows: 123457, k: 1500, nas: 33, seed: 0, sort: true });
const huge = falsa.join({ rows: 1e12, nas: 5 });

// @ts-expect-error: the types know the options,
const wrongOption = () => falsa.groupby({ row: 10 });
// @ts-expect-error: and Arrow's classes.
const _wrongType: string = falsa.readRows(plain, 0, 1).numRows;

let answered: falsa.Answer[] | undefined;

console.log(JSON.stringify({
  version: falsa.VERSION,
  plain: hashAsCsv(plain),
  sorted: hashAsCsv(sorted),
  lastPart: hashAsCsv(huge.lhs, { start: 1e12 - 1e5 }),
  official: falsa.official("G1_1e5_1e1_5_1").map((table) => hashAsCsv(table)),
  officialJoin: falsa.official("J1_1e7_NA_0_0").map(({ rows }) => rows),
  firstRow: Object.values(falsa.readRows(plain, 0, 1).get(0)!.toJSON()).join(),
  planned: falsa.plan(plain, { dataFormat: "PARQUET", pathPrefix: "out" }).outputs.map(({ path }) => path),
  wrongOption: await failureOf(wrongOption),
  queries: falsa.queries("join", { dialect: "spark" }),
  answers: await failureOf(async () => answered = await falsa.answers(plain, { query: "q1,q10", threads: 2 })),
  answered,
  write: await failureOf(() => falsa.write(plain, { pathPrefix: "out", threads: 2 })),
}));
