/** Does not follow a symbolic link. */
export function statOrNothing(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Text that changes when a file or folder is replaced, but not when a folder gains an entry. */
export function stampOf(info: Deno.FileInfo | undefined): string | undefined {
  if (!info) return undefined;
  return [info.ino, info.birthtime?.getTime(), ...(info.isDirectory ? [] : [info.size, info.mtime?.getTime()])].join();
}
