// Shows what `falsa check` says of the known faults of released engines. Needs python3. Arguments go to pytest.

import { dirname } from "node:path";
import { pythonEnvironment, run } from "./project.ts";

const programs = await pythonEnvironment("faults", "tests/faults/requirements.txt");
const PATH = [programs, dirname(Deno.execPath()), Deno.env.get("PATH")].join(":");
// The file is not named like a test, so that test:interop passes it by.
Deno.exit(await run(`${programs}/pytest`, ["--capture=no", "tests/faults/engines.py", ...Deno.args], { PATH }));
