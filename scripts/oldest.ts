// Runs the readers and the checking script on old versions of the engines. Needs python3 and Java 17.
// Arguments go to pytest: `deno task test:oldest -x`.

import { dirname } from "node:path";
import { pythonEnvironment, ROOT, run, runOrThrow } from "./project.ts";

const programs = await pythonEnvironment("oldest", "tests/oldest/requirements.txt");
const between = `${ROOT}.venv/between`;
const install = ["install", "--quiet", "--disable-pip-version-check", "--upgrade", "--no-deps"];
await runOrThrow(`${programs}/pip`, [...install, `--target=${between}`, "-r", "tests/oldest/between.txt"]);

const PATH = [programs, dirname(Deno.execPath()), Deno.env.get("PATH")].join(":");
// The first is not named like a test, so that test:interop passes it by.
const tests = ["tests/oldest/engines.py", "tests/interop/test_readers.py", ...Deno.args];
const statuses = [
  await run(`${programs}/pytest`, tests, { PATH }),
  await run(`${programs}/pytest`, ["-k", "datafusion or duckdb", ...tests], { PATH, PYTHONPATH: between }),
];
Deno.exit(Math.max(...statuses));
