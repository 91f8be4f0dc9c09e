// Decides which of a file's columns ("theirs") is which of the query's ("ours").
//
// They are paired by equal names first. Then by the aggregate that a name says, such as `std`; then by the column that
// it mentions, such as v1 in `sum(v1)`; and those that are left, in order.

import { UsageError } from "../../base/errors.ts";
import { formatCount, printable } from "../../base/text.ts";
import { cut, excerpt } from "./text_values.ts";

export interface Matching {
  /** For each of the query's columns, its index in the file. */
  readonly indexes: readonly number[];
  readonly summary: string;
}

interface Column {
  readonly index: number;
  /** In lower case. */
  readonly name: string;
}

/** The summary of a file without a header. */
export const BY_POSITION = "by position";
export const NO_HEADER_ADVICE =
  "the file has no header, so its columns were taken in the query's order: if they are in another, name them with --columns";

/**
 * The most columns that a file may have. The widest result has 13, and matching compares each column with every other.
 */
const MAX_COLUMNS = 256;
const SKIPPED = /^[_-]?$/;
/** The row numbers of pandas, Dask, Polars and R. */
const UNNAMED_INDEX = /^(|unnamed: \d+(\.\d+)?|__index_level_\d+__|__null_dask_index__)$/;
const NAMED_INDEX = /^(index|level_\d+|row_nr|row\.?names)$/;
/**
 * Words by which a column's name tells its aggregate. They part columns that mention the same one, as q6's both do v3.
 */
const ROLES = [/median|quantile|percentile/, /(?<![a-z])sd(?![a-z])|std/, /count|^(len|n|size)$/, /lag/, /lead/];

const OF_X = /^x[._]?id/;
const OF_RIGHT_TABLE = /small|medium|big|large/;
const OF_FIRST = /[._](x|l|left)$|^(l|left)[._]/;

const normal = (name: string): string => name.trim().toLowerCase();
const numbered = (names: readonly string[]): Column[] => names.map((name, index) => ({ name: normal(name), index }));
/** The table's column that a name mentions: `id4` for `xid4` and `id4_right`, and `v1` for `sum(v1)`. */
const mentionOf = ({ name }: Column): string | undefined => name.match(/id\d+|v\d+/g)?.join();
const roleOf = ({ name }: Column): RegExp | undefined => ROLES.find((role) => role.test(name));

/**
 * A join has two columns that mention id4, one from each table. This rates a name from -2, surely x's, to 2, surely the
 * right table's.
 */
function sideOf(column: Column): number {
  if (OF_X.test(column.name)) return -2;
  if (OF_RIGHT_TABLE.test(column.name)) return 2;
  return OF_FIRST.test(column.name) ? -1 : column.name === mentionOf(column) ? 0 : 1;
}

function copiesOf(mention: unknown, columns: readonly Column[]): Column[] {
  return columns.filter((column) => mentionOf(column) === mention).sort((a, b) => sideOf(a) - sideOf(b));
}

/**
 * Some engines put the right table first, as in data.table's `medium[x]` or in `medium RIGHT JOIN x`. The plain names,
 * such as id4, are then the right table's. That shows in the order: they and v2 all come before the other copies and
 * v1. In that case, this renames them to ours, such as `medium_id4`.
 */
function withRightTableNamed(columns: Column[], table: string): Column[] {
  const mentions = [...new Set(columns.map(mentionOf))].filter((mention) => mention?.startsWith("id"));
  const pairs = mentions.map((mention) => copiesOf(mention, columns)).filter((copies) => copies.length === 2);
  const [firsts, seconds] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const [v1, v2] = ["v1", "v2"].map((mention) => copiesOf(mention, columns)[0]);
  if (!v1 || !v2 || pairs.flat().some((column) => Math.abs(sideOf(column)) === 2)) return columns;
  if (![...firsts, v2].every((first) => [...seconds, v1].every(({ index }) => first.index < index))) return columns;
  return columns.map((column) =>
    firsts.includes(column) ? { ...column, name: `${table}_${mentionOf(column)}` } : column
  );
}

function listed(names: readonly string[]): string {
  return printable(names.slice(0, 16).map(cut).join(", ")) + (names.length > 16 ? ", ..." : "");
}

function matchByNames(names: readonly string[], ourNames: readonly string[]): Matching {
  const ours = numbered(ourNames);
  const table = ours.map(({ name }) => OF_RIGHT_TABLE.exec(name)?.[0]).find(Boolean);
  // R calls columns without names V1, V2 and so on.
  const given = numbered(names.every((name, i) => name === `V${i + 1}`) ? names.map(() => "") : names);
  const hasNames = given.some(({ name }) => name !== "");
  const theirs = table ? withRightTableNamed(given, table) : given;
  const shown = ({ index }: Column): string => cut(names[index].trim()) || `column ${index + 1}`;

  const paired = new Map<Column, Column>();
  const oursLeft = (): Column[] => ours.filter((column) => !paired.has(column));
  const theirsLeft = (): Column[] => theirs.filter((column) => ![...paired.values()].includes(column));
  const pairInOrder = (some: Column[], others: Column[]): void => some.forEach((our, i) => paired.set(our, others[i]));
  /** `SELECT *` has the join's key once from each table, and the query has it only once. */
  const isKeyTwice = (column: Column): boolean => {
    const mention = mentionOf(column);
    return table !== undefined && /^id/.test(mention ?? "") && copiesOf(mention, ours).length === 1 &&
      copiesOf(mention, theirs).length === 2;
  };

  for (const our of ours) {
    const same = theirs.find(({ name }) => name === our.name);
    if (same) paired.set(our, same);
  }
  for (const our of oursLeft().filter(roleOf)) {
    const alike = theirsLeft().filter((column) => roleOf(column) === roleOf(our));
    if (alike.length === 1) paired.set(our, alike[0]);
  }
  for (const mention of new Set(oursLeft().map(mentionOf).filter(Boolean))) {
    const some = oursLeft().filter((column) => mentionOf(column) === mention);
    const others = table
      ? copiesOf(mention, theirsLeft())
      : theirsLeft().filter((their) => mentionOf(their) === mention);
    if (some.length === others.length || isKeyTwice(some[0])) pairInOrder(some, others);
  }

  const missing = oursLeft();
  let rest = theirsLeft().filter((column) => !isKeyTwice(column));
  const isSpare = ({ name }: Column): boolean =>
    rest.length > missing.length
      ? UNNAMED_INDEX.test(name) || NAMED_INDEX.test(name)
      // pandas may keep a group's key in an index without a name. So such a column is spare only if no key is missing.
      : UNNAMED_INDEX.test(name) && !missing.some((our) => our.name.startsWith("id"));
  if (hasNames) rest = rest.filter((column) => !isSpare(column));
  const found = hasNames
    ? `its columns are ${listed(theirs.map(shown))}`
    : `it has no header and ${names.length} column${names.length === 1 ? "" : "s"}`;
  const needed = `${found}, and the query has ${listed(ourNames)}`;
  if (rest.length < missing.length) {
    const lacking = hasNames ? `, none for ${missing.map(({ name }) => name).join(rest.length ? " or " : ", ")}` : "";
    throw new Error(`too few columns${lacking}: ${needed}`);
  }
  const isRepeat = (column: Column): boolean => [...paired.values()].some(({ name }) => name === column.name);
  if (rest.length > missing.length && (missing.length > 0 || rest.some(isRepeat))) {
    throw new Error(`it is not clear which column is which: ${needed}; name each with --columns, and skip one with _`);
  }
  pairInOrder(missing, rest);

  const renamed = ours.filter((our) => given[paired.get(our)!.index].name !== our.name);
  const byMention = renamed.filter((our) => !missing.includes(our));
  const describe = (some: Column[]): string =>
    printable(some.map((our) => `${shown(paired.get(our)!)} as ${ourNames[our.index]}`).join(", "));
  const parts = [
    renamed.length < ours.length && "by name",
    byMention.length > 0 && `by what the name mentions: ${describe(byMention)}`,
    missing.length > 0 && (hasNames ? `by position: ${describe(missing)}` : BY_POSITION),
    theirsLeft().length > 0 && `ignored: ${listed(theirsLeft().map(shown))}`,
  ];
  return { indexes: ours.map((our) => paired.get(our)!.index), summary: parts.filter(Boolean).join("; ") };
}

/** Refuses a `--columns` that does not name each of the query's columns exactly once. */
export function checkColumnsOption(columns: readonly string[], ours: readonly string[]): void {
  const named = columns.map(normal).filter((name) => !SKIPPED.test(name));
  const unknown = named.find((name) => !ours.map(normal).includes(name));
  const repeated = named.find((name, i) => named.indexOf(name) < i);
  const lacking = ours.find((name) => !named.includes(normal(name)));
  const fault = (unknown && `has ${excerpt(unknown)}`) ?? (repeated && `has ${repeated} twice`) ??
    (lacking && `lacks ${lacking}`);
  if (fault) {
    throw new UsageError("columns", `--columns ${fault}; it takes each of ${listed(ours)} once, and _ to skip`);
  }
}

/** `columns` has passed `checkColumnsOption`. */
export function matchColumns(names: readonly string[], ours: readonly string[], columns?: readonly string[]): Matching {
  if (names.length > MAX_COLUMNS) {
    throw new Error(`it has ${formatCount(names.length)} columns, and the limit is ${MAX_COLUMNS}`);
  }
  if (!columns) return matchByNames(names, ours);
  if (columns.length !== names.length) {
    const found = names.some(Boolean) ? `: ${listed(names.map((name) => name || '""'))}` : "";
    throw new UsageError(
      "columns",
      `--columns names ${columns.length} columns, but the file has ${names.length}${found}`,
    );
  }
  return { indexes: ours.map((name) => columns.map(normal).indexOf(normal(name))), summary: "by --columns" };
}
