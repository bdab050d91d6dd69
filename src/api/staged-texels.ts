// A tensor's texels as WebGPU copies them: in the texture's format, with padded rows.
import { asStored } from '../expr/complex/parts.js';
import type { Node } from '../expr/node.js';
import { paddedWidth } from '../gpu/texel-formats.js';
import { formula } from '../pixels/formula.js';
import { decodeHalf, encodeHalf } from '../pixels/half.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Handle } from '../runtime/storage.js';
import { rangeOf } from '../tensor/dtype.js';
import { mayWrite, type TensorTexture } from '../user-shader/texture-arguments.js';
import { isHalf, isNormalised, type Format } from '../user-shader/texture-formats.js';
import { zeros } from './create.js';
import type { Tensor } from './expr.js';
import { assignAll } from './requests.js';

/** RGBA to BGRA, or back. */
const inOrder = ({ isBgra }: Format, texels: Node): Node =>
  isBgra ? formula(`take(texels, [2, 1, 0, 3], axis=2, mode='clip')`, { texels }) : texels;

function toRows(tensor: Node, { format, size, channels }: TensorTexture): Node {
  const [width, height, depth] = size;
  const padded = formula('pad(reshape(tensor, shape), widths, constantValues=opaque)', {
    tensor,
    shape: [depth * height, width, channels],
    widths: [
      [0, 0],
      [0, paddedWidth(format, width) - width],
      [0, format.channels - channels],
    ],
    opaque: isNormalised(format) ? rangeOf(format.dtype).max : 1,
  });
  const texels = inOrder(format, padded);
  return isHalf(format) ? encodeHalf(texels) : texels;
}

function fromRows(rows: Node, { format, size: [width], shape }: TensorTexture): Node {
  const texels = inOrder(format, formula('rows[:, :width]', { rows, width }));
  const values = isHalf(format) ? decodeHalf(texels) : texels;
  return formula('reshape(values, shape)', { values, shape });
}

function isStoredSo({ format, size: [width], channels }: TensorTexture): boolean {
  const converts = isHalf(format) || format.isBgra || channels !== format.channels;
  return !converts && paddedWidth(format, width) === width;
}

/**
 * Calls `issue` with the rows of each texture, between the work that fills them from its tensor and
 * the work that puts them back. A tensor that is already laid out so serves as its own rows.
 */
export function withStagedTexels(
  runtime: Runtime,
  textures: readonly TensorTexture[],
  tensorOf: (texture: TensorTexture) => Tensor,
  issue: (rows: Handle[]) => void,
): void {
  const staged = new Map<TensorTexture, Tensor>();
  const nodeFor = (texture: TensorTexture): Node => asStored(tensorOf(texture).node);
  try {
    for (const texture of textures.filter((each) => !isStoredSo(each))) {
      const texels = toRows(nodeFor(texture), texture);
      const rows = zeros(runtime, texels.shape, texture.format.dtype);
      staged.set(texture, rows);
      assignAll(runtime, [rows.node, texels]);
    }
    issue(textures.map((texture) => (staged.get(texture) ?? texture).handle));
    for (const [texture, { node }] of staged) {
      if (mayWrite(texture.variable))
        assignAll(runtime, [nodeFor(texture), fromRows(node, texture)]);
    }
  } finally {
    for (const rows of staged.values()) rows.dispose();
  }
}
