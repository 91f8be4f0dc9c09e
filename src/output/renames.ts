export type Rename = readonly [from: string, to: string];

/** Makes all the renames or, if one fails, undoes those before it. */
export function renameAll(renames: readonly Rename[]): void {
  let done = 0;
  try {
    for (; done < renames.length; done++) Deno.renameSync(...renames[done]);
  } catch (error) {
    for (const [from, to] of renames.slice(0, done).reverse()) Deno.renameSync(to, from);
    throw error;
  }
}
