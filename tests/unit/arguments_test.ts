import assert from "node:assert/strict";
import { groupby, plan, UsageError } from "../../mod.ts";
import { COMMANDS } from "../../src/cli/tree/commands.ts";
import { forgive } from "../../src/cli/words/habits.ts";
import { parseInvocation } from "../../src/cli/parse.ts";
import { requestOf } from "../../src/cli/commands/request.ts";
import { parseBytes, parseCount, parsePercent, parseWholeNumber } from "../../src/cli/words/values.ts";
import { fc } from "../support/packages.ts";

Deno.test("numbers as people type them", () => {
  for (const text of ["1e7", "1E+07", "10_000_000", "10,000,000", "10M", "10m", "0.01B", "10000k", " 10000000 "]) {
    assert.equal(parseCount("rows", text), 1e7, text);
  }
  assert.equal(parseCount("rows", "2.5e7"), 25e6);
  assert.equal(parseCount("rows", "1.1M"), 1_100_000);
  assert.equal(parseWholeNumber("seed", "9223372036854775807"), 2n ** 63n - 1n);
  assert.equal(parsePercent("nas", "5%"), 5);
  assert.deepEqual(["512MB", "1.5g", "2GiB"].map((text) => parseBytes("memoryLimit", text)), [512e6, 1.5e9, 2 ** 31]);
});

Deno.test("ambiguous and wrong numbers are named in the error", () => {
  const wrong = [
    "1.000",
    "1,5",
    "10.000.000",
    "1,00,000",
    "0,100",
    "1.5",
    "-1",
    "",
    "0x10",
    "10MB",
    "1e",
    "1__0",
    "1e-1",
  ];
  for (const text of wrong) {
    const isNamed = (error) => error instanceof UsageError && error.message.startsWith(`--rows "${text}": expected`);
    assert.throws(() => parseCount("rows", text), isNamed, text);
  }
  assert.throws(() => parsePercent("nas", "0.05"), UsageError);
});

Deno.test("a level needs a codec that has it", () => {
  const parquet = { dataFormat: "PARQUET" };
  const refusals = [
    [{}, 1, "a --compression that has levels (gzip, zstd), not none"],
    [parquet, 1, "a --compression that has levels (zstd, gzip, brotli), not snappy"],
    [{ dataFormat: "DELTA", compression: "lz4" }, 1, "a --compression that has levels (zstd, gzip, brotli), not lz4"],
    [{ dataFormat: "ARROW" }, 1, "no level, as ARROW is not compressed"],
    [{ ...parquet, compression: "zstd", parquetWriter: "wasm" }, 1, "--parquet-writer fast, as wasm has no levels"],
    [{ compression: "gzip" }, 0, "a whole number from 1 to 9 for gzip"],
    [{ compression: "gzip" }, 10, "a whole number from 1 to 9 for gzip"],
    [{ compression: "zstd" }, 20, "a whole number from 1 to 19 for zstd"],
    [{ ...parquet, compression: "brotli" }, 1.5, "a whole number from 0 to 11 for brotli"],
  ];
  for (const [options, compressionLevel, expected] of refusals) {
    const message = `--compression-level ${compressionLevel}: expected ${expected}`;
    assert.throws(() => plan(groupby(), { ...options, compressionLevel }), { option: "compressionLevel", message });
  }
  assert.equal(plan(groupby(), { ...parquet, compression: "brotli", compressionLevel: 0 }).outputs.length, 1);
});

function assertOnlyUsageErrors(action) {
  try {
    action();
    return true;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    assert.doesNotMatch(error.message, /\p{Cc}/u);
    return false;
  }
}

const anyText = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.string({ unit: fc.constantFrom(..."0123456789e+-.,_kMGiB% ") }),
  fc.constantFrom("constructor", "__proto__", "1e99", "9".repeat(400), "~x", "s3://b", "--", "-"),
);

Deno.test("value parsers throw nothing but a usage error", () => {
  const parser = fc.constantFrom(parseBytes, parseCount, parsePercent, parseWholeNumber);
  fc.assert(fc.property(parser, anyText, (parse, text) => void assertOnlyUsageErrors(() => parse("k", text))), {
    numRuns: 5000,
  });
});

Deno.test("command lines throw nothing but a usage error", () => {
  const number = fc.constantFrom("0", "1", "3", "100", "1000", "1e7", "1e13", "5M");
  const name = fc.constantFrom(
    "G1_1e7_1e2_5_1",
    "J1_1e9_NA_0_1",
    "G1_0e0_0_0_0",
    "G1_1e400_1e400_0_0",
    "J1_1e7_NA_101_0",
  );
  const line = fc.constantFrom(...COMMANDS.slice(0, 3)).chain((command) => {
    const flag = fc.constantFrom(...Object.values(command.flags).flat()).chain(({ name, value, choices }) => {
      const likely = { weight: 5, arbitrary: choices ? fc.constantFrom(...choices) : number };
      return value ? fc.oneof(likely, anyText).map((text) => `--${name}=${text}`) : fc.constant(`--${name}`);
    });
    const word = fc.oneof({ weight: 12, arbitrary: flag }, name, anyText);
    return fc.array(word, { maxLength: 5 }).map((rest) => [command.name, ...rest]);
  });
  let accepted = 0;
  const property = fc.property(line, (args) => {
    accepted += Number(assertOnlyUsageErrors(() => {
      const invocation = parseInvocation(args);
      if (!invocation.command) return;
      const { command, operands, flags } = forgive(invocation);
      const { tables, options } = requestOf(command, operands, flags);
      assert.ok(plan(tables, options).outputs.every((output) => Number.isFinite(output.estimatedBytes)));
    }));
  });
  fc.assert(property, { numRuns: 3000 });
  assert.ok(accepted > 300, "enough lines must get as far as a plan");
});
