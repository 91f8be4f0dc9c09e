import { testInFolder } from "../support/cli.ts";
import { assertOfficial, CASES, isQuick } from "../support/official.ts";

for (const name of CASES.filter((name) => !isQuick(name))) {
  testInFolder(`official ${name} is R's file`, (folder) => assertOfficial(folder, name));
}
