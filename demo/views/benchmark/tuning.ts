import type { Session } from '../../shell/session.js';
import { slider } from '../../ui/controls.js';
import { code, h } from '../../ui/dom.js';
import { toolCard } from './tool.js';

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
      show(code(JSON.stringify(tuning, null, 2)));
      return tuning;
    },
  });
}
