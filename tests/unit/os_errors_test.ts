import assert from "node:assert/strict";
import { osErrorOf } from "../../src/system/os_errors.ts";

Deno.test("the system's errors are known by number, in any language", () => {
  const faultOf = (message, os) => osErrorOf(new Error(message), os)?.fault;
  assert.equal(faultOf("Es steht nicht genug Speicherplatz zur Verfügung. (os error 112)", "windows"), "no-space");
  assert.equal(faultOf("Accès refusé. (os error 5): rename 'a' -> 'b'", "windows"), "denied");
  assert.equal(faultOf("Input/output error (os error 5)", "linux"), undefined);
  assert.equal(faultOf("Disc quota exceeded (os error 69)", "darwin"), "no-space");
  assert.equal(faultOf("Operation not supported (os error 45)", "darwin"), "unsupported");
  assert.equal(faultOf("Fonction incorrecte. (os error 1)", "windows"), "unsupported");
  assert.equal(faultOf("No such file or directory (os error 2): open '/ (os error 28)'", "linux"), undefined);
  assert.equal(osErrorOf(new Error("No space left on device"), "linux"), undefined);
});
