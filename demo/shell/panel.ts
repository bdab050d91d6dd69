// The side panel: live figures, the scheduler's explanation, and what this machine offers.
import type { Context, Explanation } from 'lanework';
import { find, h, table } from '../ui/dom.js';
import { median, milliseconds } from '../ui/format.js';

const timingsKept = 15;

export class Panel {
  readonly #cx: Context;
  readonly #figures = new Map<string, HTMLElement>();
  #timings = new Map<string, number[]>();
  #explained = '';

  constructor(cx: Context) {
    this.#cx = cx;
    find('#figures').replaceChildren();
    find('#plan').replaceChildren();
    find('#machine').replaceChildren(...describeMachine(cx.info));
  }

  figure(name: string, text: string): void {
    let value = this.#figures.get(name);
    if (!value) {
      value = h('dd', { 'data-figure': name });
      this.#figures.set(name, value);
      find('#figures').append(h('div', {}, h('dt', {}, name), value));
    }
    value.textContent = text;
  }

  /**
   * Runs `work`, and shows the median of its recent times. `work` must issue all that is to be timed,
   * since the CPU may do a job within the call that issues it. The GPU does it later, so the clock
   * starts and stops on an idle context.
   */
  async time<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    const timings = this.#timings;
    await this.#cx.finish();
    const start = performance.now();
    const result = await work();
    await this.#cx.finish();
    const recent = [...(timings.get(name) ?? []), performance.now() - start].slice(-timingsKept);
    timings.set(name, recent);
    this.figure(name, milliseconds(median(recent)));
    return result;
  }

  /** Forgets the times so far, and any that is being taken, once they are of other work. */
  resetTimings(): void {
    this.#timings = new Map();
  }

  explain(explanation: Explanation): void {
    // Redrawing each frame would keep the text from being selected.
    if (this.#explained === String(explanation)) return;
    this.#explained = String(explanation);
    const { backend, reason, kernels } = explanation;
    const badge = h('b', { class: `badge ${backend}` }, backend.toUpperCase());
    const rows = kernels.map(({ name, grid, block }) => [name, grid.join('×'), block.join('×')]);
    find('#plan').replaceChildren(
      h('p', {}, badge, reason),
      table(['Kernel', 'Grid', 'Block'], rows),
    );
  }
}

function describeMachine({ adapter, cpu, notes }: Context['info']): HTMLElement[] {
  const name = adapter && (adapter.description || `${adapter.vendor} ${adapter.architecture}`);
  const threads = `${cpu.threads} ${cpu.threads === 1 ? 'thread' : 'threads'}`;
  const simd = cpu.relaxedSimd ? 'SIMD with fused multiply-add' : 'SIMD';
  const line = (side: string, text: string) => h('p', {}, h('b', {}, side), ` ${text}`);
  return [
    line('GPU', adapter ? `${name}, ${adapter.class} adapter` : 'not in use'),
    line('CPU', cpu.available ? `${threads}, ${simd}` : 'not in use'),
    ...notes.map((note) => h('p', { class: 'note' }, note)),
  ];
}
