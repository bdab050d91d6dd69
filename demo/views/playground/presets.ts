export const presets = {
  Ripples: 'sin(22 * hypot(x - 0.35, y) - 3 * t)\n+ sin(22 * hypot(x + 0.35, y) - 3 * t)',
  Spiral: 'cos(5 * atan2(y, x) + 9 * log(r) - 2 * t) * exp(-r * r) * tanh(6 * r)',
  Bits: '(int32(128 * (x + 1)) ^ int32(128 * (y + 1) + 8 * t)) % 96',
  Scan: 'cumsum(normal([384, 384], seed=7), axis=1)',
  Product: 'sin(6 * x * y + t) @ cos(9 * x * y)',
  Colour: '0.5 + 0.5 * cos(stack([3 * x, 4 * y, 6 * r], axis=-1) + t)',
  // At the deepest zoom a pixel is still a dozen float32 steps wide.
  Mandelbrot: [
    '# In and out, as far as float32 resolves',
    'zoom = 1.5 * exp(4.6 * (cos(t / 5) - 1))',
    're = -0.743644 + zoom * x',
    'im = 0.131826 + zoom * y',
    'log(mandelbrot(re, im, times=500))',
  ].join('\n'),
};
