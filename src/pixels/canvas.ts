// Puts a finished picture on a canvas. A canvas keeps its first kind of context for ever, and a
// WebGPU one shows nothing once there is no device. So the canvas gets a 2D context, and each
// picture comes to it from a hidden canvas, the stage, of the kind that suits the picture's side.
import { LaneworkError } from '../errors.js';
import type { GpuBackend } from '../gpu/backend.js';
import { formatShape, type Shape } from '../tensor/shape.js';
import { outputOf, show, type Output, type Shown } from './outputs.js';
import { copyToTexture, TextureUsage, type Copy } from './textures.js';

export type Canvas = HTMLCanvasElement | OffscreenCanvas;

/** Past these, a browser makes a canvas that stays blank. Some have lower limits. */
const MAX_SIDE = 65535;
const MAX_AREA = 2 ** 28;

const STAGE = {
  format: 'rgba8unorm',
  usage: TextureUsage.COPY_DST | TextureUsage.RENDER_ATTACHMENT,
  alphaMode: 'premultiplied',
} as const;

/** Node has none, though a package may give it a canvas. */
const hasStages = (): boolean => typeof OffscreenCanvas !== 'undefined';

function resize(canvas: Canvas, [height, width]: Shape): void {
  // Setting either clears the canvas and allocates it again, even if it does not change.
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
}

export function checkCanvasSize(shape: Shape): void {
  const [height, width] = shape;
  if (Math.max(height, width) <= MAX_SIDE && height * width <= MAX_AREA) return;
  const limits = `${MAX_SIDE} pixels a side and ${MAX_AREA} in all`;
  const message = `draw: ${formatShape(shape)} is past a canvas's ${limits}. Draw a slice.`;
  throw new LaneworkError('limit', message);
}

const surfaces = new WeakMap<object, Surface>();

export function surfaceOf(canvas: Canvas): Surface {
  if (!surfaces.has(canvas)) surfaces.set(canvas, new Surface(canvas));
  return surfaces.get(canvas)!;
}

/** How many pictures `source` has been given. */
export const timesDrawn = (source: object): number | undefined => surfaces.get(source)?.pictures;

class Surface {
  pictures?: number;
  private readonly output: Output;
  private hostStage?: OffscreenCanvasRenderingContext2D;
  /** By device, since two contexts may be drawing here at once. */
  private readonly deviceStages = new WeakMap<GPUDevice, GPUCanvasContext>();

  constructor(private readonly canvas: Canvas) {
    this.output = outputOf(canvas as OffscreenCanvas);
  }

  /** Whether a picture can come straight from this device. */
  accepts({ device }: GpuBackend, [height, width]: Shape): boolean {
    if (Math.max(height, width) > device.limits.maxTextureDimension2D) return false;
    if (this.deviceStages.has(device)) return true;
    const stage = hasStages() && new OffscreenCanvas(width, height).getContext('webgpu');
    if (!stage) return false;
    this.deviceStages.set(device, stage);
    return true;
  }

  showNothing(shape: Shape): void {
    this.begin(shape);
    if ('transferFromImageBitmap' in this.output) this.output.transferFromImageBitmap(null);
  }

  /** `rgba` has straight alpha. */
  showPixels(rgba: ArrayBuffer, shape: Shape): Shown {
    const [height, width] = shape;
    const bytes = new Uint8ClampedArray(rgba);
    this.begin(shape);
    if (!hasStages()) {
      const output = this.output as OffscreenCanvasRenderingContext2D;
      const image = output.createImageData(width, height);
      image.data.set(bytes);
      return output.putImageData(image, 0, 0);
    }
    // The option keeps the stage on the host, so that the pixels are uploaded once at most.
    const stage = (this.hostStage ??= new OffscreenCanvas(width, height).getContext('2d', {
      willReadFrequently: true,
    })!);
    resize(stage.canvas, shape);
    stage.putImageData(new ImageData(bytes, width, height), 0, 0);
    return show(this.output, stage.canvas);
  }

  /** `buffer` has premultiplied texels in padded rows. `accepts` must come first. */
  showBuffer(gpu: GpuBackend, buffer: GPUBuffer, shape: Shape): Copy {
    const stage = this.deviceStages.get(gpu.device)!;
    resize(stage.canvas, shape);
    // Firefox forgets the configuration at each transfer to a bitmap.
    if (!stage.getConfiguration?.()) stage.configure({ ...STAGE, device: gpu.device });
    const copy = copyToTexture(gpu, buffer, stage.getCurrentTexture());
    this.begin(shape);
    const shown = show(this.output, stage.canvas as OffscreenCanvas);
    return Promise.all([copy, shown]).then(([first, second]) => first ?? second ?? undefined);
  }

  private begin(shape: Shape): void {
    this.pictures = (this.pictures ?? 0) + 1;
    resize(this.canvas, shape);
  }
}
