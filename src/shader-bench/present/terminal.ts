// A report as text, with a bar for each row's time.
import type { BaselineCheck } from '../baseline.js';
import type { BenchReport } from '../report.js';
import {
  cellsOf,
  columns,
  findings,
  rowLabel,
  setupRows,
  softwareWarning,
  timedRows,
} from './format.js';

const eighths = ' ▏▎▍▌▋▊▉';

/** Keeps a file's text from moving the cursor or recolouring the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');

function bar(share: number, width: number): string {
  const length = Math.max(1, Math.round(share * width * 8));
  return ('█'.repeat(length >> 3) + eighths[length & 7]).trimEnd();
}

/** Aligns the first column left and the rest right. */
export function alignColumns(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, at) => Math.max(...rows.map((row) => row[at]?.length ?? 0)));
  return rows.map((row) =>
    row.map((cell, at) => (at ? cell.padStart(widths[at]) : cell.padEnd(widths[at]))).join('  '),
  );
}

function table(report: BenchReport, width: number): string[] {
  const [head, ...lines] = alignColumns([
    ['', ...columns],
    ...report.results.map((row) => [
      rowLabel(report, row),
      ...(row.skipped === null ? cellsOf(row) : []),
    ]),
  ]);
  const slowest = Math.max(...timedRows(report).map(({ medianMs }) => medianMs));
  const barWidth = Math.min(Math.max(width - head.length - 3, 8), 32);
  const tails = report.results.map((row) =>
    row.skipped === null ? bar(row.medianMs / slowest, barWidth) : `skipped: ${row.skipped}`,
  );
  return [`${head}  time`, ...lines.map((line, at) => `${line}  ${tails[at]}`)];
}

export function reportText(report: BenchReport, width: number, baseline?: BaselineCheck): string {
  const facts = [
    ...report.shaders.map(({ name, entryPoint }) => [
      'Shader',
      `${name}, entry point ${entryPoint}`,
    ]),
    ...setupRows(report),
  ];
  const paragraphs = [
    facts.map(([name, value]) => `${name.padEnd(9)}${value}`),
    table(report, width),
    findings(report, baseline).map(({ text }) => text),
    [...(report.adapter.software ? [softwareWarning] : []), ...report.notes].map(
      (note) => `Note: ${note}`,
    ),
  ];
  const text = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return printable(`${text.join('\n\n')}\n`);
}
