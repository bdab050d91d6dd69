import type { Context, Tensor } from 'lanework';
import { h } from './dom.js';
import { paletteBytes, paletteGradient, paletteLevels } from './palette.js';

/** The palette as `draw` takes it. */
export const createColormap = (cx: Context): Tensor => cx.tensor(paletteBytes, [paletteLevels, 4]);

export function legend(low: Node | string, high: Node | string): HTMLElement {
  const ramp = h('i');
  ramp.style.background = paletteGradient;
  return h('span', { class: 'legend' }, low, ramp, high);
}
