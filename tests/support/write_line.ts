import { requestOf } from "../../src/cli/commands/request.ts";
import { parseInvocation } from "../../src/cli/parse.ts";
import { forgive } from "../../src/cli/words/habits.ts";
import { write } from "../../src/write/write.ts";

/** Does in this process what a command line asks for, and returns the summary's outputs. */
export async function writeLine(line) {
  const { command, operands, flags } = forgive(parseInvocation(line));
  const { tables, options } = requestOf(command, operands, flags);
  // As in the command, somebody listens, so what is to be replaced is looked at.
  return (await write(tables, { ...options, onWarning() {} })).outputs;
}
