import type { Context, Expr } from 'lanework';
import { h } from './dom.js';
import { paletteBytes, paletteGradient, paletteLevels } from './palette.js';

/** Makes a function from [h, w] values between 0 and 1 to [h, w, 4] bytes, by a palette lookup. */
export function createColourMap(cx: Context): (values: Expr) => Expr {
  const palette = cx.tensor(paletteBytes);
  const formula = 'lookup(palette, int32(clip(values, 0, 1) * top)[:, :, None] * 4 + arange(4))';
  return (values) => cx.formula(formula, { palette, values, top: paletteLevels - 1 });
}

export function legend(low: Node | string, high: Node | string): HTMLElement {
  const ramp = h('i');
  ramp.style.background = paletteGradient;
  return h('span', { class: 'legend' }, low, ramp, high);
}
