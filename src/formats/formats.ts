// The list of formats: the one place that goes from a name to a description.

import { checkChoice, checkInteger, wrongValue } from "../base/checks.ts";
import { COMPRESSIONS, DATA_FORMATS, type DataFormat, PARQUET_WRITERS } from "../base/choices.ts";
import { arrowFormat } from "./arrow/format.ts";
import { csvFormat } from "./csv/format.ts";
import { deltaFormat } from "./delta/format.ts";
import type { FormatChoice } from "./encoding.ts";
import type { Format } from "./format.ts";
import { parquetFormat } from "./parquet/format.ts";

const FORMATS: Record<DataFormat, (choice: FormatChoice) => Format> = {
  CSV: csvFormat,
  PARQUET: parquetFormat,
  DELTA: deltaFormat,
  ARROW: arrowFormat,
};

export function formatOf(choice: FormatChoice): Format {
  return FORMATS[choice.dataFormat](choice);
}

function plainChoice(dataFormat: DataFormat): FormatChoice {
  return { dataFormat, compression: "none", parquetWriter: "fast", isStream: false };
}

/** Each format with each of its codecs. */
const VARIANTS = DATA_FORMATS.map(plainChoice).flatMap((plain) =>
  formatOf(plain).compressions.map((compression): FormatChoice => ({ ...plain, compression }))
);

/** The extension of every data file that falsa can write. */
export const EXTENSIONS: ReadonlySet<string> = new Set(VARIANTS.map((variant) => formatOf(variant).extension));

function chooseLevel(choice: FormatChoice, level: unknown): number | undefined {
  const { levels, compressions } = formatOf(choice);
  if (level === undefined) return levels?.usual;
  if (levels) return checkInteger("compressionLevel", level, levels.least, levels.most, ` for ${choice.compression}`);
  const others = compressions.filter((compression) =>
    formatOf({ ...choice, compression, parquetWriter: "fast" }).levels
  );
  const needsWriter = choice.parquetWriter === "fast" ? "" : " and --parquet-writer fast";
  const expected = others.includes(choice.compression)
    ? `--parquet-writer fast, as ${choice.parquetWriter} has no levels`
    : others.length > 0
    ? `a --compression that has levels (${others.join(", ")})${needsWriter}, not ${choice.compression}`
    : `no level, as ${choice.dataFormat} is not compressed`;
  throw wrongValue("compressionLevel", level, expected);
}

/** Checks the options, and fills in the defaults. */
export function chooseFormat(options: Partial<Record<keyof FormatChoice, unknown>>, isStream: boolean): FormatChoice {
  const dataFormat = checkChoice("dataFormat", options.dataFormat ?? "CSV", DATA_FORMATS);
  const { compressions } = formatOf(plainChoice(dataFormat));
  const compression = checkChoice("compression", options.compression ?? compressions[0], COMPRESSIONS);
  if (!compressions.includes(compression)) {
    const expected = `${compressions.join(", ")} for ${dataFormat}; pipe --stdout into a compressor`;
    throw wrongValue("compression", options.compression, expected);
  }
  const parquetWriter = checkChoice("parquetWriter", options.parquetWriter ?? "fast", PARQUET_WRITERS);
  const choice = { dataFormat, compression, parquetWriter, isStream };
  return { ...choice, compressionLevel: chooseLevel(choice, options.compressionLevel) };
}

/** The format of files that end in `extension`, and their codec where the extension tells it. */
export function formatOfExtension(extension: string): Partial<FormatChoice> | undefined {
  const choice = VARIANTS.find((variant) => formatOf(variant).extension === extension.toLowerCase());
  if (!choice) return undefined;
  const { dataFormat, compression } = choice;
  return compression === formatOf(choice).compressions[0] ? { dataFormat } : { dataFormat, compression };
}
