// Horizontal charts made of plain elements, so that long labels wrap and any width will do.
import type { BenchReport } from '../report.js';
import { markup, type Markup } from './markup.js';
import { constantsText, duration, threeDigits, percent, rowLabel, timedRows } from './format.js';

interface Line {
  label: string;
  value: string;
  marks: Markup;
}

/** Where a value lies on the axis, as a CSS length. */
type Scale = (value: number) => string;

const maxDots = 60;

function chart(lines: Line[], ticks: number[], at: Scale, tickText: (n: number) => string): Markup {
  const rules = ticks.map((tick) => markup`<i class="rule" style="left:${at(tick)}"></i>`);
  const rows = lines.map(
    ({ label, value, marks }) =>
      markup`<span>${label}</span><div class="track">${rules}${marks}</div><b>${value}</b>\n`,
  );
  const axis = ticks.map((tick) => markup`<span style="left:${at(tick)}">${tickText(tick)}</span>`);
  return markup`<div class="chart">${rows}<span></span><div class="axis">${axis}</div></div>`;
}

/** An axis from zero to a round number at or past `largest`. */
function fromZero(largest: number): { ticks: number[]; at: Scale } {
  const power = 10 ** Math.floor(Math.log10((largest || 1) / 4));
  const step = [1, 2, 5, 10].map((n) => n * power).find((n) => 4 * n >= largest)!;
  const steps = Math.max(1, Math.ceil(largest / step));
  return {
    ticks: Array.from({ length: steps + 1 }, (_, index) => +(index * step).toPrecision(3)),
    at: (value) => `${Math.min(100, (100 * value) / (steps * step)).toFixed(2)}%`,
  };
}

const span = (kind: string, at: Scale, from: number, to: number): Markup =>
  markup`<i class="${kind}" style="left:${at(from)};right:calc(100% - ${at(to)})"></i>`;

export function timeChart(report: BenchReport): Markup {
  const rows = timedRows(report);
  const { ticks, at } = fromZero(1.1 * Math.max(...rows.map((row) => row.quartilesMs[1])));
  const lines = rows.map((row) => {
    const every = Math.ceil(row.samplesMs.length / maxDots);
    const dots = row.samplesMs
      .filter((ms, index) => index % every === 0 && ms <= ticks.at(-1)!)
      .map((ms) => markup`<i class="dot" style="left:${at(ms)}"></i>`);
    const bar = span(`bar shader${row.shader}`, at, 0, row.medianMs);
    const marks = markup`${bar}${span('range', at, ...row.quartilesMs)}${dots}`;
    return { label: rowLabel(report, row), value: duration(row.medianMs), marks };
  });
  const [scale, unit] = ticks.at(-1)! < 0.1 ? [1000, 'µs'] : [1, 'ms'];
  return chart(lines, ticks, at, (ms) => `${+(ms * scale).toPrecision(3)} ${unit}`);
}

export function rateChart(report: BenchReport): Markup {
  const rows = timedRows(report);
  const copyRate = report.copy.gbPerSecond;
  const { ticks, at } = fromZero(Math.max(copyRate, ...rows.map((row) => row.gbPerSecond)));
  const lines = rows.map((row) => ({
    label: rowLabel(report, row),
    value: `${threeDigits(row.gbPerSecond)} (${percent(row.copyShare)})`,
    marks: span(`bar shader${row.shader}`, at, 0, row.gbPerSecond),
  }));
  const copy = {
    label: 'plain copy',
    value: threeDigits(copyRate),
    marks: span('bar', at, 0, copyRate),
  };
  return chart([...lines, copy], ticks, at, String);
}

/** On a logarithmic axis, so that twice as fast and twice as slow are equally far from 1. */
export function ratioChart({ comparisons }: BenchReport): Markup {
  const bounds = comparisons.flatMap(({ interval }) => interval.map((r) => Math.abs(Math.log(r))));
  const logRange = 1.1 * Math.max(0.1, ...bounds);
  const at: Scale = (ratio) => `${(50 + (50 * Math.log(ratio)) / logRange).toFixed(2)}%`;
  const lines = comparisons.map(({ constants, ratio, interval, verdict }) => ({
    label: constantsText(constants) || 'time ratio',
    value: `${ratio.toFixed(2)}, ${verdict}`,
    marks: markup`${span('range', at, ...interval)}<i class="point" style="left:${at(ratio)}"></i>`,
  }));
  const ticks = [-1, -0.5, 0, 0.5, 1].map((share) => Math.exp(share * logRange));
  return chart(lines, ticks, at, (ratio) => ratio.toFixed(2));
}
