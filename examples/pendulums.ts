// Many pendulums, stepped by the semi-implicit Euler method. All the steps are one kernel, which
// keeps each pendulum in registers.
import type { Context, Expr } from 'lanework';

export type Pendulums = { angle: Expr; speed: Expr };

/** Time is in units that give small swings a period of 2 pi. */
export function swing(cx: Context, start: Pendulums, dt: number, steps: number): Pendulums {
  return cx.loop(
    start,
    (s) => {
      const speed = s.speed.sub(s.angle.sin().mul(dt));
      return { angle: s.angle.add(speed.mul(dt)), speed };
    },
    { times: steps },
  );
}

export async function demo(cx: Context) {
  const start = { angle: cx.tensor([0, 0.1, -0.05]), speed: cx.zeros([3]) };
  const { angle } = swing(cx, start, Math.PI / 300, 300);
  return { afterHalfAPeriod: await angle.read() };
}
