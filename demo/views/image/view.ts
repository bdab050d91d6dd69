import type { Tensor } from 'lanework';
import { showError } from '../../shell/error.js';
import type { Session } from '../../shell/session.js';
import { createColormap } from '../../ui/colour.js';
import { button, filePicker, row, slider } from '../../ui/controls.js';
import { h, listing } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';
import { filters } from './filters.js';
import text from './filters.ts?raw';
import { createPanes, paneNames, titles, type PaneName } from './panes.js';
import { drawSample } from './sample.js';
import { openImage, type Source } from './source.js';

// Kept across a change of back end.
const settings = { source: drawSample(), sigma: 4 };

async function describeAlpha(image: Tensor): Promise<string> {
  const alpha = image.slice(':', ':', 3);
  if ((await alpha.min().item()) === 255) return '';
  return (await alpha.max().item()) === 0
    ? ' It is wholly transparent, so only the grey behind it shows.'
    : ' Its transparent parts are laid over grey.';
}

export async function start(session: Session): Promise<void> {
  const { cx, panel } = session;
  const colormap = createColormap(cx);
  const panes = createPanes();
  const about = h('p', { class: 'caption', role: 'status' });
  let image: Tensor | undefined;
  const stale = new Set<PaneName>();

  async function use(source: Source): Promise<void> {
    const next = await cx.image(source.bitmap);
    image?.dispose();
    image = next;
    if (source !== settings.source) {
      settings.source.bitmap.close();
      settings.source = source;
      showError(null);
    }
    about.textContent = source.description + (await describeAlpha(image));
    panes.fit(source.bitmap);
    paneNames.forEach((name) => stale.add(name));
  }

  session.stage.append(panes.element, listing(text));
  session.controls.append(
    slider(
      'Blur sigma',
      { min: 0, max: 16, step: 0.5, format: (value) => `${value.toFixed(1)} px` },
      settings.sigma,
      (value) => {
        settings.sigma = value;
        session.change(() => void stale.add('blur'));
      },
    ),
    row(
      filePicker('Open an image', 'image/*', (file) =>
        session.change(async () => use(await openImage(file))),
      ),
      button('Sample', () => session.change(() => use(drawSample()))),
    ),
    about,
    h('p', {}, 'Your file stays in this page. The times are for computing and drawing.'),
  );

  await use(settings.source);
  session.onFrame(async () => {
    const { pictures, draw } = filters(cx, image!, settings.sigma, colormap);
    const { width, height } = settings.source.bitmap;
    panel.figure('Pixels', whole(width * height));
    for (const name of [...stale]) {
      const { compiles } = cx.stats();
      await panel.time(titles[name], () => draw[name](panes.canvasOf(name)));
      // The session follows a frame that compiled with another, which gives a fair time.
      if (cx.stats().compiles === compiles) stale.delete(name);
    }
    panel.explain(pictures.blur.explain());
  });
}
