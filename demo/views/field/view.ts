import type { Session } from '../../shell/session.js';
import { createColormap, legend } from '../../ui/colour.js';
import { button, row, slider } from '../../ui/controls.js';
import { h, listing } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';
import { cellsUnder, createField, fullLevel, height, presets, seedCells, width } from './field.js';
import { grayScott } from './gray-scott.js';
import source from './gray-scott.ts?raw';
import { listenForStrokes, type Stroke } from './strokes.js';

const settings = { ...presets.Coral, stepsPerFrame: 16 };

function rateSliders(): HTMLElement[] {
  const scale = { step: 0.0005, format: (value: number) => value.toFixed(4) };
  const { feed, kill } = settings;
  return [
    slider('Feed', { ...scale, min: 0.01, max: 0.08 }, feed, (value) => (settings.feed = value)),
    slider('Kill', { ...scale, min: 0.04, max: 0.07 }, kill, (value) => (settings.kill = value)),
  ];
}

export function start(session: Session): void {
  const { cx, panel } = session;
  const field = createField(cx);
  const model = grayScott(cx, field, createColormap(cx));
  const stroke = cx.zeros([4]);
  const [touched, seeds] = [cellsUnder(cx, stroke), seedCells(cx)];
  let steps = 0;

  function advance(): Promise<void> {
    return panel.time('Stepping', () => {
      field.feed.assign(settings.feed);
      field.kill.assign(settings.kill);
      for (let i = 0; i < settings.stepsPerFrame; i++) model.step();
      steps += settings.stepsPerFrame;
    });
  }
  function disturb(ends: Stroke): void {
    session.change(() => {
      stroke.write(Float32Array.from(ends));
      model.disturb(touched);
    });
  }
  function clear(): void {
    field.u.assign(1);
    field.v.assign(0);
    steps = 0;
  }
  function reset(): void {
    clear();
    model.disturb(seeds);
  }

  const label = `The level of v, in ${width} × ${height} cells that wrap at the edges`;
  const canvas = h('canvas', {
    class: 'live-field',
    width,
    height,
    role: 'img',
    'aria-label': label,
  });
  listenForStrokes(canvas, disturb);
  session.stage.append(
    canvas,
    h('p', { class: 'caption split' }, `${label}. Drag to add more.`, legend('0', `${fullLevel}`)),
    listing(source),
  );

  const rates = h('div', { class: 'stack' }, ...rateSliders());
  const choices = Object.entries(presets).map(([name, preset]) =>
    button(name, () => {
      Object.assign(settings, preset);
      rates.replaceChildren(...rateSliders());
      // One pattern may die out under another's rates.
      session.change(reset);
    }),
  );
  session.controls.append(
    row(...choices),
    rates,
    slider(
      'Steps a frame',
      { min: 1, max: 64, step: 1, format: String },
      settings.stepsPerFrame,
      (value) => (settings.stepsPerFrame = value),
    ),
    row(
      session.playButton(),
      button('Step', () => session.change(advance)),
      button('Disturb', () => disturb(Array.from({ length: 4 }, Math.random))),
      button('Clear', () => session.change(clear)),
    ),
  );

  reset();
  session.onFrame(async (seconds) => {
    if (seconds > 0) await advance();
    panel.figure('Steps', whole(steps));
    panel.figure('Cells', whole(width * height));
    await panel.time('Drawing', () => model.draw(canvas));
    panel.explain(field.v.explain(model.nextV));
  });
}
