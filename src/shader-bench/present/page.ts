// A report as one HTML file, with no script and nothing to fetch.
import type { BaselineCheck } from '../baseline.js';
import type { BenchReport, ShaderSummary } from '../report.js';
import { rateChart, ratioChart, timeChart } from './charts.js';
import { Markup, markup } from './markup.js';
import { pageStyle } from './page-style.js';
import {
  countedRows,
  countersCaption,
  isCostly,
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
  tableLines,
  rowLabel,
  setupRows,
  shaderName,
  softwareWarning,
  timedRows,
} from './format.js';

const section = (title: string, caption: string, body: Markup): Markup =>
  markup`<h2>${title}</h2>\n<p>${caption}</p>\n${body}\n`;

function charts(report: BenchReport): Markup {
  const ratios =
    report.comparisons.length > 0 &&
    section(
      'Comparison',
      `The time of ${shaderName(report, 1)} over that of ${shaderName(report, 0)}, with its 95% confidence interval. Below 1 is faster.`,
      ratioChart(report),
    );
  const times = section(
    'Time of one dispatch',
    'Shorter is better. The bar is the median, the line joins the quartiles, and the dots are samples.',
    timeChart(report),
  );
  const rates = section(
    'Memory rate in GB/s',
    'Longer is better. A plain copy shows about the most that memory allows.',
    rateChart(report),
  );
  return markup`${ratios}${times}${rates}`;
}

function table(report: BenchReport): Markup {
  const rows = tableLines(report).map((row) => {
    const cells =
      'cells' in row
        ? row.cells.map((cell) => markup`<td>${cell}</td>`)
        : markup`<td colspan="${columns.length}">skipped: ${row.skipped}</td>`;
    return markup`<tr><td>${row.label}</td>${cells}</tr>\n`;
  });
  const head = columns.map((name) => markup`<th scope="col">${name}</th>`);
  return markup`<div class="scroll"><table><tr><td></td>${head}</tr>\n${rows}</table></div>`;
}

function annotatedListing(report: BenchReport, row: CountedRow): Markup {
  const { lines, races } = row.counters;
  const counted = new Map(lines.map((line) => [line.line, line]));
  const racing = new Set(races.flatMap((race) => race.lines));
  const rows = sourceLines(report, row).map((text, at) => {
    const line = counted.get(at + 1);
    const cells = (line ? lineCells(line) : lineColumns.map(() => '')).map(
      (cell) => markup`<td>${cell}</td>`,
    );
    const kind = racing.has(at + 1) ? 'racing' : line && isCostly(line) && 'costly';
    return markup`<tr class="${kind}"><td>${at + 1}</td>${cells}<td><code>${text}</code></td></tr>\n`;
  });
  const head = ['line', ...lineColumns, ''].map((name) => markup`<th scope="col">${name}</th>`);
  return markup`<div class="scroll"><table class="listing"><tr>${head}</tr>\n${rows}</table></div>`;
}

function counterSections(report: BenchReport): Markup[] {
  const listed = listedRows(report);
  return countedRows(report).map((row) => {
    const { verdict, races } = row.counters;
    const items = [
      markup`<li><b>${verdict}</b></li>`,
      ...races.map(({ detail }) => markup`<li class="bad">${detail}</li>`),
      ...totalsText(row.counters).map((text) => markup`<li>${text}</li>`),
    ];
    const body = markup`<ul>${items}</ul>${listed.includes(row) && annotatedListing(report, row)}`;
    return section(`Counters of ${rowLabel(report, row)}`, countersCaption, body);
  });
}

function listing(shader: ShaderSummary): Markup {
  const { name, buffers, wgsl } = shader;
  const sizes = buffers.map(({ name, bytes }) => `${name}: ${bytes.toLocaleString('en-US')} bytes`);
  const caption = [`With ${entryPointText(shader)}`, ...sizes].join('; ');
  return section(name, `${caption}.`, markup`<pre><code>${wgsl}</code></pre>`);
}

export function reportPage(report: BenchReport, baseline?: BaselineCheck): string {
  const title = report.shaders.map(({ name }) => name).join(' against ');
  const conclusions = findings(report, baseline).map(
    ({ text, bad }) => markup`<li class="${bad && 'bad'}">${text}</li>`,
  );
  const notes = plainNotes(report).map((note) => markup`<li>${note}</li>`);
  const spread = 'Spread is the distance between the quartiles, as a share of the median.';
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="${report.format} ${report.version}">
<title>${title} - lanework bench</title>
<style>${new Markup(pageStyle)}</style>
</head>
<body>
<h1>${title}</h1>
${report.warnings.map((warning) => markup`<p class="warning bad">${warning}</p>`)}
${report.adapter.software && markup`<p class="warning">${softwareWarning}</p>`}
<dl>${setupRows(report).map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
${conclusions.length > 0 && markup`<ul>${conclusions}</ul>`}
${timedRows(report).length > 0 && charts(report)}
${section('Results', spread, table(report))}
${counterSections(report)}
${notes.length > 0 && markup`<h2>Notes</h2><ul>${notes}</ul>`}
${report.shaders.map(listing)}
</body>
</html>
`.source;
}
