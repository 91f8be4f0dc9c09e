// Lints and type-checks all Python code, then runs its tests. Needs python3, git and Java 17 or later.
// Arguments go to pytest: `deno task test:interop tests/python -k signal`.

import { dirname } from "node:path";
import { pythonEnvironment, run, runOrThrow } from "./project.ts";

const programs = await pythonEnvironment("interop", "tests/interop/requirements.txt");
await runOrThrow(`${programs}/ruff`, ["format", "--check"]);
await runOrThrow(`${programs}/ruff`, ["check"]);
await runOrThrow(`${programs}/mypy`, []);

const PATH = [programs, dirname(Deno.execPath()), Deno.env.get("PATH")].join(":");
Deno.exit(await run(`${programs}/pytest`, Deno.args, { PATH }));
