import { spanSlider, type Span } from '../../ui/controls.js';
import { h, pointerIn, svg } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';
import { binCount, type Dimension } from './flights.js';

/** A histogram with a brush, which follows a drag across the bars or the slider below them. */
export function brushedChart(dimension: Dimension, initial: Span, change: (span: Span) => void) {
  const { title, min, max, step, tickEvery, format } = dimension;
  const bins = binCount(dimension);
  const bars = Array.from({ length: bins }, (_, i) =>
    svg('rect', { x: i + 0.08, width: 0.84 }, svg('title')),
  );
  const shade = svg('rect', { class: 'brush', height: 1 });
  const plot = svg(
    'svg',
    { viewBox: `0 0 ${bins} 1`, preserveAspectRatio: 'none', role: 'img', 'aria-label': title },
    shade,
    svg('g', {}, ...bars),
  );

  function drawBrush(span: Span): void {
    const [from, to] = span.map((value) => (value - min) / step);
    bars.forEach((bar, i) => bar.classList.toggle('outside', i < from || i >= to));
    shade.setAttribute('x', String(from));
    shade.setAttribute('width', String(to - from === bins ? 0 : to - from));
  }
  const brush = spanSlider(title, dimension, initial, (span) => {
    drawBrush(span);
    change(span);
  });
  const clear = () => brush.set([min, max]);
  drawBrush(initial);

  let anchor = 0;
  const binAt = (event: PointerEvent) =>
    Math.min(Math.max(Math.floor(pointerIn(plot, event)[0] * bins), 0), bins - 1);
  function drag(event: PointerEvent): void {
    const [first, last] = [anchor, binAt(event)].sort((a, b) => a - b);
    brush.set([min + first * step, min + (last + 1) * step]);
  }
  plot.addEventListener('pointerdown', (event) => {
    plot.setPointerCapture(event.pointerId);
    anchor = binAt(event);
    drag(event);
  });
  plot.addEventListener('pointermove', (e) => plot.hasPointerCapture(e.pointerId) && drag(e));
  plot.addEventListener('dblclick', clear);

  const peak = h('span', { class: 'peak' });
  const ticks = Array.from({ length: (max - min) / tickEvery + 1 }, (_, i) =>
    h('span', {}, format(min + i * tickEvery)),
  );
  const element = h(
    'section',
    { class: 'card histogram' },
    h('h2', {}, title, brush.caption),
    peak,
    plot,
    brush.track,
    h('div', { class: 'ticks' }, ...ticks),
  );

  function draw(counts: ArrayLike<number>): void {
    const tallest = Math.max(...Array.from(counts));
    peak.textContent = `${whole(tallest)} flights`;
    bars.forEach((bar, i) => {
      const height = counts[i] / (tallest || 1);
      bar.setAttribute('y', String(1 - height));
      bar.setAttribute('height', String(height));
      bar.firstChild!.textContent = `${whole(counts[i])} flights`;
    });
  }
  return { element, draw, clear };
}
