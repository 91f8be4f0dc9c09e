// What `import` of `@falsa/cli/lib` loads: the built library or, where that is missing, an error that says what to do.
// `require` cannot wait for this module, so package.json sends it straight to the build.

const library = await import("../../dist/lib/mod.js").catch((error) => {
  if (error.code !== "ERR_MODULE_NOT_FOUND" || !/dist.lib.mod\.js['"]/.test(error.message)) throw error;
  throw new Error(
    "@falsa/cli/lib is not compiled yet, as after any install from git. " +
      "Run: npm explore @falsa/cli -- npm run build:library",
  );
});

export const {
  answers,
  arrowSchema,
  batches,
  check,
  checkingSql,
  FalsaError,
  groupby,
  join,
  official,
  officialSuite,
  plan,
  queries,
  readRows,
  RunError,
  UsageError,
  VERSION,
  write,
} = library;
