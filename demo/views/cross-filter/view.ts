import type { Session } from '../../shell/session.js';
import { button, row, type Span } from '../../ui/controls.js';
import { h } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';
import { brushedChart } from './chart.js';
import { binCount, dimensions, loadFlights } from './flights.js';

const brushes = dimensions.map(({ min, max }): Span => [min, max]);

export async function start(session: Session): Promise<void> {
  const { cx, panel } = session;
  const columns = (await loadFlights()).map((column) => cx.tensor(column));
  const limits = cx.zeros([dimensions.length, 2]);

  // Built once. A brush only rewrites `limits`, so nothing is planned or compiled again.
  const inside = columns.map((x, i) =>
    cx.formula('x >= limit[0] & x < limit[1]', { x, limit: limits.slice(i) }),
  );
  const insideAllBut = (own: number) =>
    inside.filter((_, i) => i !== own).reduce((a, b) => a.and(b));
  const histograms = dimensions.map((dimension, i) => {
    const { min, max } = dimension;
    return insideAllBut(i)
      .where(columns[i].clip(min, max), max + 1)
      .histogram({ bins: binCount(dimension), range: [min, max] });
  });
  const selected = inside.reduce((a, b) => a.and(b));
  const results = [selected.count(), selected.where(columns[0], 0).sum(), ...histograms];

  const charts = dimensions.map((dimension, i) =>
    brushedChart(dimension, brushes[i], (span) => {
      brushes[i] = span;
      session.redraw();
    }),
  );
  session.stage.append(...charts.map(({ element }) => element), credit());
  session.controls.append(
    row(button('Clear brushes', () => charts.forEach(({ clear }) => clear()))),
    h('p', {}, 'Drag across a chart, or move its handles with the arrow keys.'),
  );

  session.onFrame(async () => {
    const openEnded = brushes.flatMap(([from, to], i) => [
      from === dimensions[i].min ? -Infinity : from,
      to === dimensions[i].max ? Infinity : to,
    ]);
    const [[count], [delay], ...counts] = await panel.time('Recount', () => {
      limits.write(Float32Array.from(openEnded));
      return cx.read(results);
    });
    charts.forEach(({ draw }, i) => draw(counts[i]));
    panel.figure('Flights', whole(count));
    panel.figure('Mean delay', count ? `${(delay / count).toFixed(1)} min` : 'none');
    panel.explain(histograms[0].explain());
  });
}

function credit(): HTMLElement {
  return h(
    'p',
    { class: 'caption' },
    'On-time data from the ',
    h('a', { href: 'https://www.transtats.bts.gov/' }, 'U.S. Bureau of Transportation Statistics'),
    ', as prepared for ',
    h('a', { href: 'https://github.com/vega/vega-datasets' }, 'vega-datasets'),
    '. The bars at each end include the flights beyond them.',
  );
}
