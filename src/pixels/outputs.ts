// Copies a hidden canvas, the stage, onto the application's, by the kind of context that one has.
import type { MaybePromise } from '../coroutine.js';
import { LaneworkError } from '../errors.js';
import { shapeError } from '../tensor/shape.js';
import { refusalOf, TextureUsage } from './textures.js';

export type Output =
  OffscreenCanvasRenderingContext2D | ImageBitmapRenderingContext | GPUCanvasContext;

/** What went wrong, for the caller to throw. */
export type Shown = MaybePromise<LaneworkError | void>;

const unavailable = (problem: string, cause?: unknown): LaneworkError =>
  new LaneworkError('unavailable', `draw: ${problem}`, { cause });

/** The canvas's context, which is a new 2D one if it had none. */
export function outputOf(canvas: OffscreenCanvas): Output {
  let output;
  if (typeof canvas?.getContext !== 'function')
    throw shapeError('draw', 'expected a canvas, an OffscreenCanvas or a GPUTexture.');
  try {
    output =
      canvas.getContext('2d') ?? canvas.getContext('bitmaprenderer') ?? canvas.getContext('webgpu');
  } catch (cause) {
    throw unavailable('the canvas has been transferred. Draw to what now controls it.', cause);
  }
  if (output) return output;
  throw unavailable('the canvas has a WebGL context. Draw to another, and make that a texture.');
}

function showIn2d(output: OffscreenCanvasRenderingContext2D, stage: OffscreenCanvas): void {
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

/** The device is the application's choice, and need not be ours. */
async function showInWebgpu(
  output: GPUCanvasContext,
  stage: OffscreenCanvas,
): Promise<LaneworkError | undefined> {
  const configuration = output.getConfiguration?.();
  if (!configuration) return unavailable("the canvas's WebGPU context is not configured.");
  const { device, colorSpace, usage: given = 0 } = configuration;
  const usage = given | TextureUsage.COPY_DST | TextureUsage.RENDER_ATTACHMENT;
  if (usage !== given) output.configure({ ...configuration, usage });
  const texture = output.getCurrentTexture();
  const refusal = refusalOf(device, () => {
    const target = { texture, colorSpace, premultipliedAlpha: true };
    device.queue.copyExternalImageToTexture({ source: stage }, target, [stage.width, stage.height]);
    // Firefox presents only a texture that a submit has used.
    const encoder = device.createCommandEncoder();
    const attachment = { view: texture.createView(), loadOp: 'load', storeOp: 'store' } as const;
    encoder.beginRenderPass({ colorAttachments: [attachment] }).end();
    device.queue.submit([encoder.finish()]);
  });
  const cause = await Promise.race([device.lost, refusal]);
  if (!cause) return undefined;
  if (!('reason' in cause))
    return unavailable(`WebGPU refused the canvas: ${cause.message}`, cause);
  const message = "draw: the canvas's WebGPU context has a lost device. Configure it again.";
  return new LaneworkError('device-lost', message, { cause });
}

export function show(output: Output, stage: OffscreenCanvas): Shown {
  if ('drawImage' in output) return showIn2d(output, stage);
  if ('configure' in output) return showInWebgpu(output, stage);
  return output.transferFromImageBitmap(stage.transferToImageBitmap());
}
