import { legend } from '../../ui/colour.js';
import { h } from '../../ui/dom.js';

export const titles = { original: 'Original', blur: 'Blur', edges: 'Edges', spectrum: 'Spectrum' };

export type PaneName = keyof typeof titles;
export type Painters = Record<PaneName, (canvas: HTMLCanvasElement) => Promise<void>>;

export const paneNames = Object.keys(titles) as PaneName[];

/** Below this, an image is stretched so far that its pixels look better as squares. */
const leastSmoothSide = 128;

/** A captioned canvas for each picture. */
export function createPanes() {
  const canvases = new Map(
    paneNames.map((name) => [name, h('canvas', { role: 'img', 'aria-label': titles[name] })]),
  );
  const figures = paneNames.map((name) => {
    const key = name === 'spectrum' ? legend('weak', 'strong') : '';
    const caption = h('figcaption', { class: 'caption split' }, titles[name], key);
    return h('figure', {}, canvases.get(name)!, caption);
  });
  const element = h('div', { class: 'panes' }, ...figures);

  function fit({ width, height }: ImageBitmap): void {
    element.style.setProperty('--aspect', String(width / height));
    element.classList.toggle('coarse', Math.max(width, height) < leastSmoothSide);
  }
  return { element, fit, canvasOf: (name: PaneName) => canvases.get(name)! };
}
