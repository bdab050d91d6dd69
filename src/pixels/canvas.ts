// Puts a finished picture on a canvas. A canvas keeps its first kind of context for ever, and a
// WebGPU one shows nothing once there is no device. So the canvas gets a 2D context, and each
// picture comes to it from a hidden canvas, the stage, of the kind that suits the picture's side.
import { LaneworkError } from '../errors.js';
import type { GpuBackend } from '../gpu/backend.js';
import { formatShape, shapeError, type Shape } from '../tensor/shape.js';
import { copyToTexture, TextureUsage, type Copy } from './textures.js';

export type Canvas = HTMLCanvasElement | OffscreenCanvas;

/** Past these, a browser makes a canvas that stays blank. Some have lower limits. */
const MAX_SIDE = 65535;
const MAX_AREA = 2 ** 28;

function resize(canvas: Canvas, [height, width]: Shape): void {
  // Setting either clears the canvas and allocates it again, even if it does not change.
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
}

type Output = OffscreenCanvasRenderingContext2D | ImageBitmapRenderingContext;

function outputOf(canvas: OffscreenCanvas): Output {
  if (typeof canvas?.getContext !== 'function')
    throw shapeError('draw', 'expected a canvas, an OffscreenCanvas or a GPUTexture.');
  let output;
  try {
    output = canvas.getContext('2d') ?? canvas.getContext('bitmaprenderer');
  } catch (cause) {
    const message = 'draw: the canvas has been transferred. Draw to what now controls it.';
    throw new LaneworkError('unavailable', message, { cause });
  }
  if (output) return output;
  const remedy = 'Use another canvas, or draw to a texture, such as getCurrentTexture().';
  throw new LaneworkError(
    'unavailable',
    `draw: the canvas has a WebGL or WebGPU context. ${remedy}`,
  );
}

export class Surface {
  private static readonly all = new WeakMap<Canvas, Surface>();
  private readonly output: Output;
  private hostStage?: OffscreenCanvasRenderingContext2D;
  private deviceStage?: { readonly context: GPUCanvasContext; readonly device: GPUDevice };

  private constructor(private readonly canvas: Canvas) {
    this.output = outputOf(canvas as OffscreenCanvas);
  }

  static of(canvas: Canvas): Surface {
    if (!Surface.all.has(canvas)) Surface.all.set(canvas, new Surface(canvas));
    return Surface.all.get(canvas)!;
  }

  static checkSize(shape: Shape): void {
    const [height, width] = shape;
    if (Math.max(height, width) <= MAX_SIDE && height * width <= MAX_AREA) return;
    const limits = `${MAX_SIDE} pixels a side and ${MAX_AREA} in all`;
    const message = `draw: ${formatShape(shape)} is past a canvas's ${limits}. Draw a slice.`;
    throw new LaneworkError('limit', message);
  }

  /** Whether a picture can come straight from this device. */
  accepts({ device }: GpuBackend, [height, width]: Shape): boolean {
    if (Math.max(height, width) > device.limits.maxTextureDimension2D) return false;
    if (this.deviceStage?.device === device) return true;
    const context = new OffscreenCanvas(width, height).getContext('webgpu');
    if (!context) return false;
    const usage = TextureUsage.COPY_DST | TextureUsage.RENDER_ATTACHMENT;
    context.configure({ device, format: 'rgba8unorm', usage, alphaMode: 'premultiplied' });
    this.deviceStage?.context.unconfigure();
    this.deviceStage = { context, device };
    return true;
  }

  showNothing(shape: Shape): void {
    resize(this.canvas, shape);
    if ('transferFromImageBitmap' in this.output) this.output.transferFromImageBitmap(null);
  }

  showPixels(rgba: ArrayBuffer, shape: Shape): void {
    const [height, width] = shape;
    const stage = (this.hostStage ??= new OffscreenCanvas(width, height).getContext('2d')!);
    resize(stage.canvas, shape);
    stage.putImageData(new ImageData(new Uint8ClampedArray(rgba), width, height), 0, 0);
    this.show(stage.canvas, shape);
  }

  /** `buffer` has premultiplied texels in padded rows. `accepts` must come first. */
  showBuffer(gpu: GpuBackend, buffer: GPUBuffer, shape: Shape): Copy {
    const { context } = this.deviceStage!;
    resize(context.canvas, shape);
    const copy = copyToTexture(gpu, buffer, context.getCurrentTexture());
    this.show(context.canvas as OffscreenCanvas, shape);
    return copy;
  }

  private show(stage: OffscreenCanvas, shape: Shape): void {
    const { canvas, output } = this;
    resize(canvas, shape);
    if ('transferFromImageBitmap' in output)
      return output.transferFromImageBitmap(stage.transferToImageBitmap());
    // The application may draw over the picture, so its settings are set aside and put back.
    output.save();
    try {
      output.resetTransform();
      output.globalAlpha = 1;
      output.globalCompositeOperation = 'copy';
      output.filter = 'none';
      output.shadowColor = 'transparent';
      output.drawImage(stage, 0, 0);
    } finally {
      output.restore();
    }
  }
}
