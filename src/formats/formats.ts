// The list of formats: the one place that goes from a name to a description.

import { checkChoice, wrongValue } from "../base/checks.ts";
import { COMPRESSIONS, DATA_FORMATS, type DataFormat, PARQUET_WRITERS } from "../base/choices.ts";
import { arrowFormat } from "./arrow/format.ts";
import { csvFormat } from "./csv/format.ts";
import { deltaFormat } from "./delta/format.ts";
import type { FormatChoice } from "./encoding.ts";
import type { Format } from "./format.ts";
import { chooseParquetWriter, parquetFormat } from "./parquet/format.ts";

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

/** The extension of every data file that falsa can write. */
export const EXTENSIONS: ReadonlySet<string> = new Set(
  DATA_FORMATS.map(plainChoice).flatMap((plain) =>
    formatOf(plain).compressions.map((compression) => formatOf({ ...plain, compression }).extension)
  ),
);

/** Checks the options, and fills in the defaults. */
export function chooseFormat(options: Partial<Record<keyof FormatChoice, unknown>>, isStream: boolean): FormatChoice {
  const dataFormat = checkChoice("dataFormat", options.dataFormat ?? "CSV", DATA_FORMATS);
  const { compressions } = formatOf(plainChoice(dataFormat));
  const compression = checkChoice("compression", options.compression ?? compressions[0], COMPRESSIONS);
  if (!compressions.includes(compression)) {
    const expected = `${compressions.join(", ")} for ${dataFormat}; pipe --stdout into a compressor`;
    throw wrongValue("compression", options.compression, expected);
  }
  const asked = options.parquetWriter ?? undefined;
  const writer = asked === undefined ? undefined : checkChoice("parquetWriter", asked, PARQUET_WRITERS);
  return { dataFormat, compression, parquetWriter: chooseParquetWriter(writer, compression), isStream };
}
