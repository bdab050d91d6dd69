import type { Session } from '../../shell/session.js';
import { slider } from '../../ui/controls.js';
import { h } from '../../ui/dom.js';
import { whole } from '../../ui/format.js';
import { builtInCard } from './built-in.js';
import { userShaderCard } from './user-shader.js';
import { tuningCard } from './tuning.js';

let exponent = 20;

export function start(session: Session): void {
  const size = () => 2 ** exponent;
  const builtIn = builtInCard(session, size);
  const cards = [builtIn, userShaderCard(session, size), tuningCard(session)];
  session.stage.append(...cards.map(({ element }) => element));

  const scale = { min: 16, max: 24, step: 2, format: (value: number) => whole(2 ** value) };
  session.controls.append(
    slider('Elements', scale, exponent, (value) => (exponent = value)),
    h(
      'p',
      {},
      'The back-end switch applies to the built-in kernels. Your shader and the tuning need a GPU.',
    ),
  );
  builtIn.run();
  session.redraw();
}
