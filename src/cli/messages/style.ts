export type Style = Record<"bold" | "dim" | "red" | "green" | "yellow" | "cyan", (text: string) => string>;

/** Colour only on a terminal, and never under NO_COLOR. */
export function styleFor(stream: { isTerminal(): boolean }): Style {
  const enabled = !Deno.noColor && stream.isTerminal();
  const code = (on: number) => (text: string): string => enabled ? `\x1b[${on}m${text}\x1b[0m` : text;
  return { bold: code(1), dim: code(2), red: code(31), green: code(32), yellow: code(33), cyan: code(36) };
}
