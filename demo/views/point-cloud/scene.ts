import type { Context, Expr } from 'lanework';

export const sceneShape = [384, 512];

/** Each pixel's ray through a pinhole: where it is at a depth of one metre. */
export function rays(cx: Context, [height, width]: readonly number[]): { dx: Expr; dy: Expr } {
  const sizes = { height, width, focal: 0.9 * Math.max(width, height) };
  return {
    dx: cx.formula('(arange(width) - (width - 1) / 2)[None, :] / focal', sizes),
    dy: cx.formula('((height - 1) / 2 - arange(height))[:, None] / focal', sizes),
  };
}

/** What a depth camera sees at time `t`, in millimetres: balls circling before a rippling wall. */
export function sceneDepth(cx: Context, t: Expr): Expr {
  const { dx, dy } = rays(cx, sceneShape);
  const wall = cx.formula(
    '5.2 + 0.22 * sin(38 * hypot(dx, dy - 0.08) - 2 * t) * exp(-2.5 * hypot(dx, dy - 0.08))',
    { dx, dy, t },
  );
  const floor = cx.formula('where(dy < 0, -1 / dy, inf)', { dy });

  const balls = [0.42, 0.3, 0.36].map((radius, i) => {
    const motion = { angle: t.mul(0.6).add(0.7 + i * 2.1), radius };
    const x = cx.formula('0.95 * cos(angle)', motion);
    const y = cx.formula('radius - 1 + 0.75 * abs(sin(2.5 * angle))', motion);
    const z = cx.formula('3.7 + 0.7 * sin(angle)', motion);
    // The nearer root of a d² - 2 b d + c = 0, where the ray meets the ball.
    const a = cx.formula('dx * dx + dy * dy + 1', { dx, dy });
    const b = cx.formula('dx * x + dy * y + z', { dx, dy, x, y, z });
    const c = cx.formula('x * x + y * y + z * z - radius * radius', { x, y, z, radius });
    return cx.formula('where(b * b > a * c, (b - sqrt(b * b - a * c)) / a, inf)', { a, b, c });
  });

  const depth = [floor, ...balls].reduce((nearest, other) => nearest.minimum(other), wall);
  // The lens gives no reading in the corners.
  return cx.formula('where(dx * dx + dy * dy < 0.36, 1000 * depth, 0)', { dx, dy, depth });
}
