import type { Measurement } from "./measure.ts";

const SHOWN = ["falsa", "falsa official", "DuckDB COPY", "Python falsa", "R script"];
const [WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW_HEIGHT] = [720, 130, 450, 22];

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x.toFixed(0)}" y="${y}"${attributes}>${content}</text>`;
}

/** Bars of wall time, on a white ground for the sake of dark pages. Each job has its own scale. */
export function drawChart(measurements: readonly Measurement[], title: string): string {
  const shapes = [text(16, 26, title, ' font-size="15" font-weight="bold"')];
  const shown = measurements.filter(({ tool, outputBytes }) => SHOWN.includes(tool) && outputBytes > 0);
  let y = 36;
  for (const [job, all] of Map.groupBy(shown, ({ job }) => job)) {
    shapes.push(text(16, y += ROW_HEIGHT + 4, job, ' font-weight="bold"'));
    const slowest = Math.max(...all.map(({ seconds }) => seconds));
    for (const { tool, seconds } of all) {
      const length = BAR_WIDTH * seconds / slowest;
      const colour = tool.startsWith("falsa") ? "#0969da" : "#9aa4af";
      const ratio = tool === "falsa" ? "" : ` (${(seconds / all[0].seconds).toFixed(1)}×)`;
      shapes.push(
        text(LABEL_WIDTH - 8, y += ROW_HEIGHT, tool, ' text-anchor="end"'),
        `<rect x="${LABEL_WIDTH}" y="${y - 13}" width="${length.toFixed(1)}" height="16" fill="${colour}"/>`,
        text(LABEL_WIDTH + length + 6, y, `${seconds.toPrecision(3)} s${ratio}`),
      );
    }
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${
      y + 16
    }" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...shapes,
    "</svg>\n",
  ].join("\n");
}
