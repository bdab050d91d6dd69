// The race in Node on the CPU as an SVG chart: a panel for each job, a bar for each contender.
import { describeMachine, type Report } from './report.js';
import { formatNumber, type Table } from './table.js';

const PANEL = { width: 432, label: 104, bar: 240, row: 17, gap: 34 };
const MARGIN = 20;
const TOP = 78;

const fills: Record<string, string> = {
  subject: '#0969da',
  rival: '#8c959f',
  reference: '#d8dee4',
};

const escape = (text: string): string =>
  text.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);

const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;

function panel(job: string, rows: Table['rows']): string[] {
  const timeOf = (row: Table['rows'][0]): number => Number(row.medianMs ?? Infinity);
  const fastest = Math.min(...rows.map(timeOf));
  const bars = rows.flatMap((row, i) => {
    const y = (i + 1) * PANEL.row;
    const timed = Number.isFinite(timeOf(row));
    const width = timed ? Math.max(1, Math.round((PANEL.bar * fastest) / timeOf(row))) : 0;
    const weight = row.role === 'subject' ? 'font-weight="600"' : '';
    const name = `${row.contender}${row.role === 'reference' ? ' (native)' : ''}`;
    const figure = timed ? formatNumber(timeOf(row), ' ms') : (row.remark ?? '').slice(0, 48);
    return [
      text(PANEL.label - 6, y, name, `text-anchor="end" ${weight}`),
      `<rect x="${PANEL.label}" y="${y - 10}" width="${width}" height="12" fill="${fills[String(row.role)]}"/>`,
      text(PANEL.label + width + 5, y, figure, timed ? weight : 'fill="#59636e"'),
    ];
  });
  return [text(PANEL.label, 0, job, 'font-size="14" font-weight="600"'), ...bars];
}

/** Undefined if the report has no such race. */
export function drawChart(report: Report): string | undefined {
  const rows = report.tables.find(({ id }) => id === 'race/cpu')?.rows;
  if (!rows) return undefined;
  const jobs = [...new Set(rows.map(({ job }) => String(job)))];
  const panels = jobs.map((job) => rows.filter((row) => row.job === job));
  // Two stand side by side, and jobs differ in how many contenders they have.
  const tops = [TOP];
  for (let i = 0; i < panels.length; i += 2) {
    const bars = Math.max(panels[i].length, panels[i + 1]?.length ?? 0);
    tops.push(tops.at(-1)! + bars * PANEL.row + PANEL.gap);
  }
  const width = 2 * (PANEL.width + MARGIN);
  const height = tops.at(-1)! - 10;
  const title = 'Speed on the CPU in Node: a longer bar is faster';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#1f2328">`,
    `<title>${title}</title>`,
    `<rect width="${width}" height="${height}" rx="6" fill="#fff"/>`,
    text(MARGIN, 28, title, 'font-size="16" font-weight="600"'),
    text(MARGIN, 46, `Median time, float32. ${describeMachine(report)}.`, 'fill="#59636e"'),
    ...jobs.flatMap((job, i) => [
      `<g transform="translate(${MARGIN + (i % 2) * PANEL.width} ${tops[i >> 1]})">`,
      ...panel(job, panels[i]),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
