// A report as one HTML file, with no script and nothing to fetch.
import type { BaselineCheck } from '../baseline.js';
import type { BenchReport, ShaderSummary } from '../report.js';
import { rateChart, ratioChart, timeChart } from './charts.js';
import { Markup, markup } from './markup.js';
import { pageStyle } from './page-style.js';
import {
  cellsOf,
  columns,
  findings,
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
  const rows = report.results.map((row) => {
    const cells =
      row.skipped === null
        ? cellsOf(row).map((cell) => markup`<td>${cell}</td>`)
        : markup`<td colspan="${columns.length}">skipped: ${row.skipped}</td>`;
    return markup`<tr><td>${rowLabel(report, row)}</td>${cells}</tr>\n`;
  });
  const head = columns.map((name) => markup`<th scope="col">${name}</th>`);
  return markup`<div class="scroll"><table><tr><td></td>${head}</tr>\n${rows}</table></div>`;
}

function listing({ name, entryPoint, buffers, wgsl }: ShaderSummary): Markup {
  const sizes = buffers.map(({ name, bytes }) => `${name}: ${bytes.toLocaleString('en-US')} bytes`);
  const caption = [`Entry point ${entryPoint}`, ...sizes].join('; ');
  return section(name, `${caption}.`, markup`<pre><code>${wgsl}</code></pre>`);
}

export function reportPage(report: BenchReport, baseline?: BaselineCheck): string {
  const title = report.shaders.map(({ name }) => name).join(' against ');
  const conclusions = findings(report, baseline).map(
    ({ text, bad }) => markup`<li class="${bad && 'bad'}">${text}</li>`,
  );
  const notes = report.notes.map((note) => markup`<li>${note}</li>`);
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
${report.adapter.software && markup`<p class="warning">${softwareWarning}</p>`}
<dl>${setupRows(report).map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
${conclusions.length > 0 && markup`<ul>${conclusions}</ul>`}
${timedRows(report).length > 0 && charts(report)}
${section('Results', spread, table(report))}
${notes.length > 0 && markup`<h2>Notes</h2><ul>${notes}</ul>`}
${report.shaders.map(listing)}
</body>
</html>
`.source;
}
