// Species that compete within patches and disperse between them, stepped by Euler's method. The
// step is built once, so a loop that assigns it replays one plan. It runs in the tensors' dtype.
import type { Context, Expr } from 'lanework';

/** Biomass B and growth R are [species, patches]; interaction I and dispersal D are square. */
export type Community = { B: Expr; R: Expr; I: Expr; D: Expr };

export function relaxStep(cx: Context, community: Community, dt: number): Expr {
  return cx.formula('B + dt * (B * (R - I @ B) + B @ D - B * e)', { ...community, e: 0.1, dt });
}

export async function demo(cx: Context) {
  const B = cx.tensor([0.1, 0.1], [1, 2]);
  const R = cx.tensor([1, 1], [1, 2]);
  const I = cx.tensor([0.5], [1, 1]);
  const D = cx.tensor([0, 0.1, 0.1, 0], [2, 2]);
  const step = relaxStep(cx, { B, R, I, D }, 0.01);
  for (let i = 0; i < 2000; i++) B.assign(step);
  return { equilibrium: await B.read() };
}
