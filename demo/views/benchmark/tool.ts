import { messageOf } from '../../shell/error.js';
import type { Session } from '../../shell/session.js';
import { button, row, saveJson } from '../../ui/controls.js';
import { card, h } from '../../ui/dom.js';

export interface Run {
  signal: AbortSignal;
  onProgress(progress: { done: number; total: number }): void;
  show(...results: Node[]): void;
}

interface Tool {
  title: string;
  inputs: Node[];
  action: string;
  save: { label: string; file: string };
  /** Gives what the save button saves. */
  measure(run: Run): Promise<unknown>;
}

/** A card that runs one measurement. Runs are queued, so that none disturbs another's times. */
export function toolCard(session: Session, { title, inputs, action, save, measure }: Tool) {
  const results = h('div', { class: 'stack' });
  const problem = h('pre', { class: 'problem', role: 'status' });
  const progress = h('progress', { hidden: '', 'aria-label': title });
  let report: unknown;
  let running: AbortController | undefined;

  async function run(): Promise<void> {
    const stop = (running = new AbortController());
    const signal = AbortSignal.any([session.signal, stop.signal]);
    runButton.textContent = 'Stop';
    problem.textContent = '';
    progress.removeAttribute('value');
    progress.hidden = false;
    await session.run(async () => {
      try {
        signal.throwIfAborted();
        saveButton.disabled = true;
        results.replaceChildren();
        report = await measure({
          signal,
          onProgress: ({ done, total }) => (progress.value = done / total),
          show: (...nodes) => results.replaceChildren(...nodes),
        });
        saveButton.disabled = false;
      } catch (error) {
        if (!signal.aborted) problem.textContent = messageOf(error);
      }
    });
    running = undefined;
    runButton.textContent = action;
    progress.hidden = true;
  }

  const runButton = button(action, () => (running ? running.abort() : run()));
  const saveButton = button(save.label, () => saveJson(save.file, report));
  runButton.className = 'primary';
  saveButton.disabled = true;
  const element = card(title, ...inputs, results, problem, progress, row(runButton, saveButton));
  return { element, run };
}
