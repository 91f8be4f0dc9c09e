import { VERSION } from "../../base/version.ts";
import type { Identity } from "../identity.ts";

/** Readers merge a file's key-value pairs into its schema, so a part has only its writer's name to give its rows in. */
export function rowsNote({ range }: Identity): string {
  return `rows ${range.start}-${range.end})`;
}

/** Spark distrusts the statistics of a writer whose name is not in this form. */
export function createdBy(writer: string, identity: Identity): string {
  return `falsa version ${VERSION} (build ${writer} ${rowsNote(identity)}`;
}
