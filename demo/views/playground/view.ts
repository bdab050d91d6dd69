import { messageOf } from '../../shell/error.js';
import type { Session } from '../../shell/session.js';
import { legend } from '../../ui/colour.js';
import { button, row } from '../../ui/controls.js';
import { card, h } from '../../ui/dom.js';
import { rounded } from '../../ui/format.js';
import { kernelCards } from './kernels.js';
import { createPictureBuilder, side, type Picture } from './picture.js';
import { presets } from './presets.js';

const settings = { text: presets.Ripples, time: 0 };

export function start(session: Session): void {
  const { cx, panel } = session;
  const t = cx.tensor(0);
  const pictureOf = createPictureBuilder(cx, t);

  const editor = h(
    'textarea',
    { rows: 7, 'aria-label': 'Formula', spellcheck: 'false', autocapitalize: 'off' },
    settings.text,
  );
  const problem = h('pre', { class: 'problem', role: 'status' });
  const canvas = h('canvas', { role: 'img', 'aria-label': 'The values of the formula' });
  const kernels = h('div', { class: 'stack' });
  const edit = (text: string) => {
    settings.text = text;
    session.redraw();
  };
  editor.addEventListener('input', () => edit(editor.value));
  const help = `x and y are [${side}, ${side}] arrays from -1 to 1, r is the distance from the centre and t the time. Functions and indexing are NumPy’s, and assignments may come before the last line. mandelbrot(x, y, times=256) gives escape times, and NaN inside the set.`;
  const examples = Object.entries(presets).map(([name, text]) =>
    button(name, () => edit((editor.value = text))),
  );
  session.stage.append(
    h(
      'div',
      { class: 'playground' },
      card(
        'Formula',
        editor,
        problem,
        row(...examples),
        h('p', { class: 'caption' }, help),
        legend('least', 'greatest'),
      ),
      canvas,
    ),
    kernels,
  );
  session.controls.append(
    row(session.playButton()),
    h('p', {}, 'While it plays, t counts seconds.'),
  );

  let picture: Picture | undefined;
  let attempted: string | undefined;

  async function draw({ formula, values, extremes, paint }: Picture): Promise<void> {
    await panel.time('Formula', () => {
      t.assign(settings.time);
      values.assign(formula);
    });
    await panel.time('Drawing', () => paint(canvas));
    const [[low], [high]] = await cx.read(extremes);
    panel.figure('Least', rounded(low, 4));
    panel.figure('Greatest', rounded(high, 4));
  }

  /** The last good picture stays until a new formula has drawn. */
  async function adopt(text: string): Promise<void> {
    const next = pictureOf(text);
    panel.resetTimings();
    try {
      await draw(next);
    } catch (error) {
      next.values.dispose();
      throw error;
    }
    picture?.values.dispose();
    picture = next;
    const explanation = next.values.explain(next.formula);
    panel.explain(explanation);
    kernels.replaceChildren(...kernelCards(explanation));
    problem.textContent = '';
  }

  session.onFrame(async (seconds) => {
    settings.time += seconds;
    try {
      if (attempted !== settings.text) await adopt((attempted = settings.text));
      else if (picture) await draw(picture);
    } catch (error) {
      problem.textContent = messageOf(error);
    }
    editor.ariaInvalid = String(problem.textContent !== '');
  });
}
