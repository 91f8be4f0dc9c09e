import { formatBytes } from "../../src/base/text.ts";
import type { Measurement } from "./measure.ts";

/** A Markdown table. Each ratio is to the first row of its job. */
export function tabulate(measurements: readonly Measurement[]): string {
  const rows = [...Map.groupBy(measurements, ({ job }) => job).values()].flatMap((all) =>
    all.map(({ job, tool, seconds, peakBytes, outputBytes, runs }, index) => [
      index === 0 ? job : "",
      tool,
      `${seconds.toPrecision(3)} s`,
      (seconds / all[0].seconds).toFixed(2),
      formatBytes(peakBytes),
      outputBytes > 0 ? formatBytes(outputBytes) : "",
      runs,
    ])
  );
  const header = ["job", "tool", "time", "ratio", "peak memory", "output", "runs"];
  return [header, header.map((_, index) => index < 2 ? "---" : "--:"), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function tabulateSerialShares(probes: readonly Measurement[]): string {
  const header = "| command | serial share | speed-up on 16 cores | on 128 |\n| --- | --: | --: | --: |";
  return [header, ...probes.map(({ tool, lastMessage }) => `| \`${tool}\` | ${lastMessage} |`)].join("\n");
}

export function describeMachine(): string {
  const model = /model name\s*: (.*)/.exec(Deno.readTextFileSync("/proc/cpuinfo"))?.[1] ?? Deno.build.arch;
  const memory = formatBytes(Deno.systemMemoryInfo().total);
  return `${navigator.hardwareConcurrency} cores (${model}), ${memory}, Linux, Deno ${Deno.version.deno}`;
}
