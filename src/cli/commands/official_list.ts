// `falsa official --list`.

import { SIZES } from "../../base/choices.ts";
import { formatBytes } from "../../base/text.ts";
import { official, officialSuite } from "../../datasets/official_cases.ts";
import type { Table } from "../../datasets/table.ts";
import { plan } from "../../library/plan.ts";
import type { WriteOptions } from "../../plan/options.ts";
import { COMMAND_FLAGS } from "../tree/flags.ts";
import type { FlagValues } from "../parse.ts";
import { print, printJson } from "../messages/print.ts";
import { readFlags } from "../words/read_flags.ts";
import { writeOptionsOf } from "./request.ts";

interface Case {
  readonly name: string;
  readonly description: string;
  readonly estimatedBytes: number;
  readonly memoryBytes: number;
  readonly spillBytes: number;
}

function describe({ role, recipe: { k, nas, sort } }: Table): string {
  const kind = role === "groupby" ? `${k} groups` : "join";
  return [kind, nas > 0 && `${nas}% nulls`, sort && "sorted"].filter(Boolean).join(", ");
}

function caseOf(name: string, options: WriteOptions): Case {
  const tables = official(name);
  const { outputs, memoryBytes, spillBytes } = plan(tables, options);
  const estimatedBytes = outputs.reduce((sum, output) => sum + output.estimatedBytes, 0);
  return { name, description: describe(tables[0]), estimatedBytes, memoryBytes, spillBytes };
}

function line(name: string, description: string, sizes: readonly string[]): string {
  return `${
    `${name.padEnd(16)}${description.padEnd(22)}${sizes.map((size) => size.padStart(13)).join("")}`.trimEnd()
  }\n`;
}

/** The sizes are for the format and the limits that the other flags give. */
export function listOfficialCases(flags: FlagValues): void {
  const { suite } = readFlags<{ suite?: typeof SIZES[number] }>(COMMAND_FLAGS, flags);
  const options = writeOptionsOf(flags);
  const cases = (suite ? [suite] : SIZES).flatMap(officialSuite).map((name) => caseOf(name, options));
  if (flags.json) return printJson({ cases });
  const lines = cases.map(({ name, description, estimatedBytes, memoryBytes, spillBytes }) =>
    line(
      name,
      description,
      [estimatedBytes, memoryBytes, spillBytes].map((bytes) => bytes > 0 ? formatBytes(bytes) : ""),
    )
  );
  print(Deno.stdout, line("name", "data", ["output", "memory", "disk to sort"]) + lines.join(""));
}
