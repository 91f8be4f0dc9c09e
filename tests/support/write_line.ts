import { plan } from "../../src/library/plan.ts";
import { requestOf } from "../../src/cli/commands/request.ts";
import { parseInvocation } from "../../src/cli/parse.ts";
import { forgive } from "../../src/cli/words/habits.ts";
import { write } from "../../src/write/write.ts";

function parse(line) {
  const { command, operands, flags } = forgive(parseInvocation(line));
  return requestOf(command, operands, flags);
}

/** Does in this process what a command line asks for, and returns the summary's outputs. */
export async function writeLine(line) {
  const { tables, options } = parse(line);
  // As in the command, somebody listens, so what is to be replaced is looked at.
  return (await write(tables, { ...options, onWarning() {} })).outputs;
}

export function planLine(line) {
  const { tables, options } = parse(line);
  return plan(tables, options);
}
