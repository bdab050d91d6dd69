import type { BenchReport, BenchResult } from 'lanework/bench';
import type { Session } from '../../shell/session.js';
import { field } from '../../ui/controls.js';
import { h } from '../../ui/dom.js';
import { milliseconds, rounded } from '../../ui/format.js';
import { barChart } from './bars.js';
import { counterListing } from './counters.js';
import example from './example.wgsl?raw';
import { toolCard } from './tool.js';

const settings = { wgsl: example, sweep: 'BLOCK=32,64,128,256', counters: true };

function parseSweep(text: string): Record<string, number[]> {
  const entries = (text.match(/\S+/g) ?? []).map((entry) => {
    const [, name, list] = /^(\w+)=([^,]+(?:,[^,]+)*)$/.exec(entry) ?? [];
    const values = list?.split(',').map(Number);
    if (values?.every(Number.isFinite)) return [name, values];
    throw new Error(
      `Cannot read the sweep "${entry}". Write it like BLOCK=32,64, with spaces between overrides.`,
    );
  });
  return Object.fromEntries(entries);
}

function describe(report: BenchReport): HTMLElement[] {
  const { adapter, copy, notes, results, shaders, timer, warnings } = report;
  const labelOf = ({ constants }: BenchResult) =>
    Object.entries(constants)
      .map((pair) => pair.join('='))
      .join(' ') || shaders[0].entryPoint;
  const bars = results.map((result) => {
    const label = labelOf(result);
    if (result.skipped !== null) return { label, value: 0, reference: 0, text: result.skipped };
    const text = `${rounded(result.gbPerSecond, 2)} GB/s · ${milliseconds(result.medianMs)}`;
    return { label, value: result.gbPerSecond, reference: copy.gbPerSecond, text };
  });
  const clock = timer === 'clock' ? 'the clock' : 'timestamp queries';
  const lines = [
    `The thin bar is a plain copy, at ${rounded(copy.gbPerSecond, 2)} GB/s. Timed by ${clock}${adapter.software ? ', on a software adapter' : ''}.`,
    ...notes.filter((note) => !warnings.includes(note)),
  ];
  const [fastest] = results
    .filter((row) => row.skipped === null)
    .sort((a, b) => a.medianMs - b.medianMs);
  return [
    ...warnings.map((warning) => h('p', { class: 'doubt' }, warning)),
    barChart(bars),
    ...lines.map((line) => h('p', { class: 'caption' }, line)),
    ...(fastest?.counters
      ? [counterListing(labelOf(fastest), shaders[0].wgsl, fastest.counters)]
      : []),
  ];
}

export function userShaderCard(session: Session, size: () => number) {
  const editor = h(
    'textarea',
    { rows: 12, 'aria-label': 'WGSL', spellcheck: 'false', wrap: 'off' },
    settings.wgsl,
  );
  const sweep = h('input', {
    type: 'text',
    'aria-label': 'Overrides to sweep',
    value: settings.sweep,
  });
  const counters = h('input', { type: 'checkbox' });
  counters.checked = settings.counters;
  counters.addEventListener('change', () => (settings.counters = counters.checked));
  editor.addEventListener('input', () => (settings.wgsl = editor.value));
  sweep.addEventListener('input', () => (settings.sweep = sweep.value));

  return toolCard(session, {
    title: 'Your shader',
    inputs: [
      editor,
      field('Overrides to sweep', '', sweep),
      h('label', {}, counters, ' Count each line, and look for races'),
    ],
    action: 'Run shader',
    save: { label: 'Save report', file: 'lanework-bench.json' },
    async measure({ signal, onProgress, show }) {
      const { benchShader } = await import('lanework/bench');
      const options = { size: size(), sweep: parseSweep(settings.sweep), signal, onProgress };
      const report = await benchShader(settings.wgsl, { ...options, counters: settings.counters });
      show(...describe(report));
      return report;
    },
  });
}
