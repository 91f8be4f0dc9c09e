// Real writers' pages are read in tests/interop/test_saved_results.py.

import assert from "node:assert/strict";
import { unpackRuns } from "../../src/check/results/parquet/hybrid.ts";

Deno.test("packed and repeated runs are unpacked at every width, and a cut one is corrupt", () => {
  for (let bits = 1; bits <= 24; bits++) {
    const values = Array.from({ length: 8 }, (_, i) => (0xabcdef * (i + 1)) % 2 ** bits);
    const bytesOf = (number, length) => Array.from({ length }, (_, i) => Number(number >> BigInt(8 * i) & 0xffn));
    const packed = values.reduce((all, value, i) => all | BigInt(value) << BigInt(bits * i), 0n);
    // A value 200 times, whose header takes two bytes, and then one group of eight.
    const bytes = Uint8Array.of(
      0x90,
      3,
      ...bytesOf(BigInt(values[1]), Math.ceil(bits / 8)),
      3,
      ...bytesOf(packed, bits),
    );
    assert.deepEqual([...unpackRuns(bytes, bits, 207)], [...Array(200).fill(values[1]), ...values.slice(0, 7)]);
    assert.throws(() => unpackRuns(bytes.subarray(0, -1), bits, 208), /corrupt/);
    assert.throws(() => unpackRuns(bytes, bits, 209), /corrupt/);
  }
});
