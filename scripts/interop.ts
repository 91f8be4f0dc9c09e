// Lints and type-checks the Python code, then runs the interoperability tests. Needs python3 and Java 17 or later.

import { pythonEnvironment, run, runOrThrow } from "./project.ts";

const programs = await pythonEnvironment("interop", "tests/interop/requirements.txt");
const config = "scripts/spark/pyproject.toml";
await runOrThrow(`${programs}/ruff`, ["format", "--check", "--config", config, "scripts/spark", "tests/interop"]);
await runOrThrow(`${programs}/ruff`, ["check", "--config", config, "scripts/spark", "tests/interop"]);
await runOrThrow(`${programs}/mypy`, ["--config-file", config, "scripts/spark"]);

const PATH = [programs, Deno.execPath().replace(/\/[^/]*$/, ""), Deno.env.get("PATH")].join(":");
Deno.exit(await run(`${programs}/pytest`, ["-p", "no:cacheprovider", "tests/interop", ...Deno.args], { PATH }));
