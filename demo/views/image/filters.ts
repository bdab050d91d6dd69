import type { Context, Tensor } from 'lanework';
import { fftn, fftshift, gaussianFilter, sobel } from 'lanework/signal';
import type { Painters } from './panes.js';

export function filters(cx: Context, image: Tensor, sigma: number, colormap: Tensor) {
  const pictures = cx.formulas(
    `alpha = image[..., 3:] / 255
     original = alpha * image[..., :3] / 255 + (1 - alpha) * 0.5
     grey = original @ [0.299, 0.587, 0.114]

     blur = gaussianFilter(original, [sigma, sigma, 0])
     edges = hypot(sobel(grey, axis=0), sobel(grey, axis=1))
     spectrum = log10(abs(fftshift(fftn(grey, norm='ortho'))) + 1e-6)`,
    { image, sigma, gaussianFilter, sobel, fftn, fftshift },
  );
  const draw: Painters = {
    original: (canvas) => pictures.original.draw(canvas),
    blur: (canvas) => pictures.blur.draw(canvas),
    edges: (canvas) => pictures.edges.draw(canvas, { range: [0, 1.5] }),
    spectrum: (canvas) => pictures.spectrum.draw(canvas, { colormap, range: [-2.5, 0.5] }),
  };
  return { pictures, draw };
}
