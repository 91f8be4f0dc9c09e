import { RunError } from "../base/errors.ts";
import { printable, show } from "../base/text.ts";

export function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

/** `kind` is the end of a flag such as `--allow-read`, and `scope` its value. */
export function missingPermission(kind: string, scope: string, options?: ErrorOptions): RunError {
  const action = kind === "read" || kind === "write" ? kind : `use ${kind}`;
  // Deno splits a list at commas, and reads a doubled one as itself.
  const flag = `--allow-${kind}=${printable(scope.replaceAll(",", ",,"))}`;
  return new RunError("permission", `no permission to ${action} ${show(scope)}: add ${flag}`, options);
}
