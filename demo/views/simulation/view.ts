import type { Session } from '../../shell/session.js';
import { createColormap, legend } from '../../ui/colour.js';
import { button, row, slider } from '../../ui/controls.js';
import { card, h, pointerIn } from '../../ui/dom.js';
import { rounded, whole } from '../../ui/format.js';
import * as model from './model.js';

const settings = { mortality: 0.1, stepsPerFrame: 4 };

export function start(session: Session): void {
  const { cx, panel } = session;
  const { species, habitats, dt } = model;
  const [B, I, D] = [model.initialBiomass, model.competition, model.dispersal].map((matrix) =>
    cx.tensor(matrix),
  );
  const [R, t, e] = [cx.zeros([species, habitats]), cx.tensor(0), cx.tensor(0)];
  const growth = cx.formula(model.growthFormula, { t });
  const step = cx.formula(model.stepFormula, { B, R, I, D, e, dt, least: model.leastBiomass });
  const picture = B.T.div(model.fullBiomass).sqrt();
  const colormap = createColormap(cx);
  const total = B.sum();
  let steps = 0;

  function advance(): Promise<void> {
    return panel.time('Stepping', () => {
      t.assign(steps * dt);
      e.assign(settings.mortality);
      R.assign(growth);
      for (let i = 0; i < settings.stepsPerFrame; i++) B.assign(step);
      steps += settings.stepsPerFrame;
    });
  }
  function clearAround([across, down]: number[]): void {
    const hit = cx.formula(
      'hypot(arange(species)[:, None] / species - across, (arange(habitats) / habitats - down) / 2) < 0.09',
      { species, habitats, across, down },
    );
    session.change(() => B.assign(hit.where(model.leastBiomass, B)));
  }
  function reset(): void {
    B.write(model.initialBiomass.data);
    steps = 0;
  }

  const label = 'Biomass of each species, across, in each habitat, down';
  const canvas = h('canvas', {
    class: 'heat-map',
    width: species,
    height: habitats,
    role: 'img',
    'aria-label': label,
  });
  canvas.addEventListener('click', (event) => clearAround(pointerIn(canvas, event)));
  session.stage.append(
    canvas,
    h(
      'p',
      { class: 'caption split' },
      `${label}. Click to clear a patch.`,
      legend('0', `${model.fullBiomass}`),
    ),
    card('Each step', h('pre', { class: 'wrapped' }, model.stepFormula)),
  );
  session.controls.append(
    slider(
      'Mortality e',
      { min: 0, max: 1, step: 0.01, format: (value) => value.toFixed(2) },
      settings.mortality,
      (value) => (settings.mortality = value),
    ),
    slider(
      'Steps a frame',
      { min: 1, max: 40, step: 1, format: String },
      settings.stepsPerFrame,
      (value) => (settings.stepsPerFrame = value),
    ),
    row(
      session.playButton(),
      button('Step', () => session.change(advance)),
      button('Disturb', () => clearAround([Math.random(), Math.random()])),
      button('Reset', () => session.change(reset)),
    ),
  );

  session.onFrame(async (seconds) => {
    if (seconds > 0) await advance();
    panel.figure('Steps', whole(steps));
    panel.figure('Biomass', rounded(await total.item(), 6));
    await panel.time('Drawing', () => picture.draw(canvas, { colormap }));
    panel.explain(B.explain(step));
  });
}
