import assert from "node:assert/strict";
import { basename } from "node:path";
import { plan } from "../../mod.ts";
import { COMMANDS, flagsOf } from "../../src/cli/tree/commands.ts";
import { forgive, refuseBareName } from "../../src/cli/words/habits.ts";
import { commandHelp, rootHelp } from "../../src/cli/tree/help.ts";
import { parseInvocation } from "../../src/cli/parse.ts";
import { requestOf } from "../../src/cli/commands/request.ts";

function understand(line) {
  const words = Array.isArray(line) ? line : line.split(" ");
  refuseBareName(words);
  const { command, operands, flags } = forgive(parseInvocation(words));
  const { tables, options } = requestOf(command, operands, flags);
  return { outputs: plan(tables, options).outputs, options, quiet: flags.quiet };
}

function errorOf(line) {
  try {
    understand(line);
  } catch (error) {
    assert.equal(error.name, "UsageError", error.stack);
    return error.message;
  }
  assert.fail(`accepted: ${line}`);
}

Deno.test("other tools' spellings mean what falsa's do", () => {
  const same = {
    "groupby -o out -k 10 -q": "groupby --path-prefix out --k 10 --quiet",
    "groupby -o=out -k10": "groupby --path-prefix out --k 10",
    "groupby --output-dir=a=b --format parquet": "groupby --path-prefix a=b --data-format PARQUET",
    "groupby --num-threads 3 --row-group-size 1k": "groupby --threads 3 --batch-size 1000",
    "groupby --path_prefix -q": "groupby --path-prefix ./-q",
    "join --size 1e8 --tables all": "join --size MEDIUM",
    "groupby --size 25,000": "groupby --rows 25000",
    "official --suite 1e7 --tables small,ALL": "official --suite SMALL",
    "official G1_1e7_1e2_0_0.parquet J1_1e7_NA_0_0": "official G1_1e7_1e2_0_0 J1_1e7_NA_0_0 --data-format PARQUET",
    "official G1_1e7_1e2_0_0.ARROW --format arrow": "official G1_1e7_1e2_0_0 --data-format ARROW",
    "official G1_1e7_1e2_0_0.csv --format delta": "official G1_1e7_1e2_0_0 --data-format DELTA",
  };
  const meaning = ({ outputs, options, quiet }) => [outputs, options.threads, options.batchSize, quiet];
  for (const [habit, own] of Object.entries(same)) {
    assert.deepEqual(meaning(understand(habit)), meaning(understand(own)), habit);
  }
});

Deno.test("the default K is at most N", () => {
  const nameOf = (line) => basename(understand(line).outputs[0].path);
  assert.deepEqual(["groupby --rows 10", "groupby --rows 101"].map(nameOf), [
    "G1_1e1_1e1_10_0.csv",
    "G1_101e0_101e0_100_0.csv",
  ]);
});

Deno.test("the rest gets the command that was probably meant, which is a valid one", () => {
  const meant = {
    "groupby 1e7 1e2 0 0": "official G1_1e7_1e2_0_0",
    "groupby 10000000 100 5 1 -o d": "official G1_1e7_1e2_5_1 --path-prefix d",
    "join 1e8 NA 0 0": "official J1_1e8_NA_0_0",
    "join 1e6 NA 5 1": "join --rows 1e6 --nas 5 --sort",
    "groupby 1e7": "groupby --rows 1e7",
    "groupby data/": "groupby --path-prefix data/",
    "join J1_1e7_NA_0_0": "official J1_1e7_NA_0_0",
    "G1_1e7_1e2_0_0": "official G1_1e7_1e2_0_0",
    "groupby --size 5GB": "groupby --rows 96e6",
    "join --size 5GB -q": "join --rows 5e7 --quiet",
    "groupby --size 10M": "groupby --rows 10M",
    "groupby --size 10": "groupby --rows 10",
    "official data/G1_1e7_1e2_0_0.csv": "official G1_1e7_1e2_0_0.csv --path-prefix data",
    "official G1_1e7_1e2_0_0 ./out": "official G1_1e7_1e2_0_0 --path-prefix ./out",
  };
  for (const [habit, line] of Object.entries(meant)) {
    assert.ok(errorOf(habit).endsWith(`Did you mean \`falsa ${line}\`?`), errorOf(habit));
    understand(line);
  }
  assert.match(errorOf(["official", "it's $(x)/G1_1e7_1e2_0_0"]), / --path-prefix 'it'\\''s \$\(x\)'`/);
  assert.match(errorOf("official G1_1e7_1e7_100_5"), /such as G1_1e7_1e2_5_0$/);
  assert.match(errorOf("official G1_1e3_1e1_0_0.arrow G1_1e3_1e1_5_0.parquet"), /one run writes one format/);
});

Deno.test("an unknown flag points to the help, with a hint only where one is sure", () => {
  const hints = {
    "groupby --out d": " Did you mean --path-prefix?",
    "groupby --row 5": " Did you mean --rows?",
    "groupby --thraeds=5": " Did you mean --threads?",
    "groupby -rows 5": " Did you mean --rows?",
    "groupby -output-dir d": " Did you mean --path-prefix?",
    "groupby --scale-factor 10": " Sizes are given in rows: use --rows, such as --rows 1e8.",
    "groupby --tables lhs": " It belongs to `falsa join`.",
    "official --size BIG": " The name gives the size, and so does --suite.",
    "groupby --pa 1": "",
    "groupby --overwrite": "",
    "groupby --null 5": "",
  };
  for (const [line, hint] of Object.entries(hints)) {
    const [command, flag] = line.split(/[ =]/);
    assert.equal(errorOf(line), `unknown option '${flag}'.${hint} See \`falsa ${command} --help\`.`);
  }
});

Deno.test("all help fits 80 columns, and shows one name for each flag, with its short form", () => {
  const pages = [rootHelp(), ...COMMANDS.map(commandHelp)].join("\n");
  assert.deepEqual(pages.split("\n").filter((line) => line.length > 80), []);
  const aliases = COMMANDS.flatMap(flagsOf).flatMap((flag) => flag.aliases ?? []);
  assert.deepEqual([aliases.length > 3, aliases.filter((alias) => pages.includes(`--${alias}`))], [true, []]);
  assert.match(pages, /-k, --k K[^]*-o, --path-prefix DIR[^]*-q, --quiet/);
  assert.match(commandHelp(COMMANDS[2]), /G1_N_K_NAS_SORT[^]*NAS +percentage of nulls/);
});
