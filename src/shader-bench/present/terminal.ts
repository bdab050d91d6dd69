// A report as text, with a bar for each row's time.
import type { BaselineCheck } from '../baseline.js';
import type { BenchReport } from '../report.js';
import {
  countedRows,
  countersCaption,
  lineCells,
  lineColumns,
  listedRows,
  sourceLines,
  totalsText,
  type CountedRow,
} from './counters.js';
import { findings } from './findings.js';
import {
  columns,
  entryPointText,
  plainNotes,
  rowLabel,
  setupRows,
  softwareWarning,
  tableLines,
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
  const rows = tableLines(report);
  const [head, ...lines] = alignColumns([
    ['', ...columns],
    ...rows.map((row) => [row.label, ...('cells' in row ? row.cells : [])]),
  ]);
  const slowest = Math.max(...rows.map((row) => ('cells' in row ? row.medianMs : 0)));
  const barWidth = Math.min(Math.max(width - head.length - 3, 8), 32);
  const tails = rows.map((row) =>
    'cells' in row ? bar(row.medianMs / slowest, barWidth) : `skipped: ${row.skipped}`,
  );
  return [`${head}  time`, ...lines.map((line, at) => `${line}  ${tails[at]}`)];
}

function listing(report: BenchReport, row: CountedRow, width: number): string[] {
  const { lines } = row.counters;
  const source = sourceLines(report, row);
  const [head, ...cells] = alignColumns([
    ['line', ...lineColumns],
    ...lines.map((line) => [String(line.line), ...lineCells(line)]),
  ]);
  const room = Math.max(width - head.length - 3, 32);
  const excerpts = lines.map(({ line }) => {
    const text = source[line - 1].trim();
    return text.length > room ? `${text.slice(0, room - 1)}…` : text;
  });
  return [head, ...cells.map((text, at) => `${text}  ${excerpts[at]}`)];
}

function counterParagraphs(report: BenchReport, width: number): string[][] {
  const listed = listedRows(report);
  const paragraphs = countedRows(report).map((row) => [
    `Counters of ${rowLabel(report, row)}: ${row.counters.verdict}`,
    ...(listed.includes(row) ? listing(report, row, width) : []),
    ...row.counters.races.map(({ detail }) => `RACE: ${detail}`),
    ...totalsText(row.counters),
  ]);
  return paragraphs.length > 0 ? [...paragraphs, [countersCaption]] : [];
}

export function reportText(report: BenchReport, width: number, baseline?: BaselineCheck): string {
  const facts = [
    ...report.shaders.map((shader) => ['Shader', `${shader.name}, ${entryPointText(shader)}`]),
    ...setupRows(report),
  ];
  const paragraphs = [
    report.warnings.map((warning) => `WARNING: ${warning}`),
    facts.map(([name, value]) => `${name.padEnd(9)}${value}`),
    table(report, width),
    findings(report, baseline).map(({ text }) => text),
    ...counterParagraphs(report, width),
    [...(report.adapter.software ? [softwareWarning] : []), ...plainNotes(report)].map(
      (note) => `Note: ${note}`,
    ),
  ];
  const text = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return printable(`${text.join('\n\n')}\n`);
}
