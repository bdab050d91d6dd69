import type { TuneResult } from 'lanework/bench';
import type { Session } from '../../shell/session.js';
import { slider } from '../../ui/controls.js';
import { h } from '../../ui/dom.js';
import { milliseconds, rounded } from '../../ui/format.js';
import { barChart } from './bars.js';
import { toolCard } from './tool.js';

function describe({ measurements, notes }: TuneResult): HTMLElement[] {
  const bars = measurements.map(({ kernel, startMs, bestMs }) => {
    const gain = startMs === null ? 0 : startMs / bestMs;
    const change = gain ? `${rounded(gain, 2)}×` : 'the default failed';
    return {
      label: kernel,
      value: gain,
      reference: 1,
      text: `${change} · ${milliseconds(bestMs)}`,
    };
  });
  const lines = ['Speed against the default geometry, the thin bar.', ...notes];
  return [barChart(bars), ...lines.map((line) => h('p', { class: 'caption' }, line))];
}

export function tuningCard(session: Session) {
  let seconds = 20;
  const caption =
    'Sweeps the launch geometry of the built-in kernels on this GPU. Give the saved file to createContext({ tuning }).';
  const scale = { min: 2, max: 60, step: 2, format: (value: number) => `${value} s` };
  return toolCard(session, {
    title: 'Tuning',
    inputs: [
      h('p', { class: 'caption' }, caption),
      slider('Time budget', scale, seconds, (value) => (seconds = value)),
    ],
    action: 'Tune',
    save: { label: 'Save tuning file', file: 'lanework-tuning.json' },
    async measure({ signal, onProgress, show }) {
      const { tune } = await import('lanework/bench');
      const tuning = await tune({ budgetMs: seconds * 1000, signal, onProgress });
      show(...describe(tuning));
      return tuning;
    },
  });
}
