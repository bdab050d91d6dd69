// A section's results, as data for the JSON file and as text for the terminal.

export interface Goal {
  value: number;
  unit: string;
  relation: '>=' | '<=' | '<';
  target: number;
  met: boolean;
}

export type Cell = string | number | readonly number[] | Goal | undefined;
export type Row = Record<string, Cell>;

export interface Column {
  key: string;
  header: string;
  /** For a number: text to append. With '%' the number is a share of 1. */
  unit?: string;
}

/** A row's `goal` is printed after its columns, and then its `remark`. */
export interface Table {
  id: string;
  title: string;
  columns: Column[];
  rows: (Row & { goal?: Goal; remark?: string })[];
  notes?: string[];
}

const holds = {
  '>=': (value: number, target: number) => value >= target,
  '<=': (value: number, target: number) => value <= target,
  '<': (value: number, target: number) => value < target,
};

/** A figure that could not be measured is NaN, which meets no target. */
export function goal(
  value: number | undefined,
  relation: Goal['relation'],
  target: number,
  unit = 'x',
): Goal {
  value ??= NaN;
  return { value, unit, relation, target, met: holds[relation](value, target) };
}

export const column = (key: string, header = key, unit?: string): Column => ({ key, header, unit });

export const ratio = (a?: number, b?: number): number | undefined =>
  a === undefined || b === undefined ? undefined : a / b;

export function formatNumber(value: number, unit = ''): string {
  if (!Number.isFinite(value)) return '-';
  const shown = unit === '%' ? value * 100 : value;
  const whole = Number.isInteger(shown) || shown >= 100 || (unit === '%' && shown >= 10);
  if (whole) return Math.round(shown).toLocaleString('en-US') + unit;
  return (unit === '%' ? shown.toFixed(1) : shown.toPrecision(3)) + unit;
}

export function formatTarget({ relation, target, unit }: Goal): string {
  return `${relation} ${unit === '%' ? Math.round(target * 100) : target}${unit}`;
}

function formatCell(cell: Cell, unit?: string): string {
  if (typeof cell === 'number') return formatNumber(cell, unit);
  if (Array.isArray(cell)) return cell.join('x');
  return typeof cell === 'string' ? cell : '';
}

export function formatTable({ title, columns, rows, notes = [] }: Table): string {
  const shown = columns.filter(({ key }) => rows.some((row) => row[key] !== undefined));
  const judged = rows.some((row) => row.goal);
  const verdict = (goal?: Goal): string[] =>
    !judged ? [] : goal ? [formatTarget(goal), goal.met ? 'met' : 'MISSED'] : ['', ''];
  const lines = [
    [...shown.map(({ header }) => header), ...(judged ? ['target', ''] : [])],
    ...rows.map((row) => [
      ...shown.map(({ key, unit }) => formatCell(row[key], unit)),
      ...verdict(row.goal),
    ]),
  ];
  const widths = lines[0].map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  const numeric = shown.map(({ key }) => rows.some((row) => typeof row[key] === 'number'));
  const body = lines.map((line, at) => {
    const cells = line.map((text, i) =>
      numeric[i] ? text.padStart(widths[i]) : text.padEnd(widths[i]),
    );
    return `  ${[...cells, rows[at - 1]?.remark ?? ''].join('  ')}`.trimEnd();
  });
  return [
    title,
    '',
    ...body,
    ...(notes.length ? ['', ...notes.map((note) => `  ${note}`)] : []),
    '',
  ].join('\n');
}
