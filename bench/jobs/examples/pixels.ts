import * as example from '../../../examples/pixels.js';
import { defineJob, type Problem } from '../job.js';
import { bytes } from '../support/random.js';
import { assigning, filling, updating } from '../support/runners.js';

type ImageShape = [height: number, width: number, channels: 3];

const noise = ([height, width, channels]: ImageShape, seed: number): Uint8Array =>
  bytes(height * width * channels, seed);

function threshold(shape: ImageShape): Problem {
  const image = noise(shape, 1);
  return {
    tolerance: 0,
    loop() {
      const out = new Uint8Array(image.length);
      return filling([out], () => {
        for (let i = 0; i < image.length; i++) out[i] = image[i] > 127 ? 255 : 0;
      });
    },
    lanework: (cx) => assigning(cx, example.threshold(cx.tensor(image, shape), 127)),
  };
}

function xor(shape: ImageShape): Problem {
  const [a, b] = [noise(shape, 1), noise(shape, 2)];
  return {
    tolerance: 0,
    loop() {
      const out = new Uint8Array(a.length);
      return filling([out], () => {
        for (let i = 0; i < a.length; i++) out[i] = a[i] ^ b[i];
      });
    },
    lanework: (cx) => assigning(cx, example.difference(cx.tensor(a, shape), cx.tensor(b, shape))),
  };
}

const swapChannels = (shape: ImageShape): Problem => ({
  tolerance: 0,
  loop() {
    const image = noise(shape, 1);
    return filling([image], () => {
      for (let i = 0; i < image.length; i += 3) {
        const red = image[i];
        image[i] = image[i + 2];
        image[i + 2] = red;
      }
    });
  },
  lanework(cx) {
    const image = cx.tensor(noise(shape, 1), shape);
    return updating(cx, [image], () => example.swapChannels(image));
  },
});

/** Repeated runs wrap every pixel to 0, after which the loop's branch is always predicted. */
const increment = (shape: ImageShape): Problem => ({
  tolerance: 0,
  loop() {
    const image = noise(shape, 1);
    return filling([image], () => {
      for (let i = 0; i < image.length; i++) if (image[i] > 0) image[i]++;
    });
  },
  lanework(cx) {
    const image = cx.tensor(noise(shape, 1), shape);
    return updating(cx, [image], () => example.incrementNonzero(image));
  },
});

const parts = { threshold, xor, 'rgb-to-bgr': swapChannels, increment };

export const pixels = Object.entries(parts).map(([part, create]) =>
  defineJob({
    name: `pixels/${part}`,
    sizes: { full: [1080, 1920, 3], test: [211, 333, 3] },
    measurements: { workloads: { speedUp: 2 } },
    create,
  }),
);
