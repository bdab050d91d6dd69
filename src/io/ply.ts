import { LaneworkError } from '../errors.js';
import { holds } from '../tensor/dtype.js';
import { type AnyArray, checkReal, type EncodableArray, toRowMajor } from './array.js';
import { checkPlyShape } from './writable-shapes.js';

export function plyBytes(name: string, array: AnyArray): Uint8Array<ArrayBuffer> {
  checkReal(name, array);
  const { data, shape, dtype } = array;
  checkPlyShape(name, shape);
  const [points, columns] = shape;
  const axes = columns === 4 ? ['x', 'y', 'z', 'w'] : ['x', 'y', 'z'];
  const colours = columns === 6 ? ['red', 'green', 'blue'] : [];
  // Viewers expect floating-point positions, and a float would round a large 32-bit integer.
  const wide = dtype === 'float64' || dtype === 'int32' || dtype === 'uint32';
  const axisBytes = wide ? 8 : 4;
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `element vertex ${points}`,
    ...axes.map((axis) => `property ${wide ? 'double' : 'float'} ${axis}`),
    ...colours.map((colour) => `property uchar ${colour}`),
    'end_header\n',
  ].join('\n');

  const file = new Uint8Array(header.length + points * (axes.length * axisBytes + colours.length));
  file.set(new TextEncoder().encode(header));
  const view = new DataView(file.buffer);
  for (let i = 0, at = header.length; i < data.length; i++) {
    if (i % columns < axes.length) {
      if (wide) view.setFloat64(at, data[i], true);
      else view.setFloat32(at, data[i], true);
      at += axisBytes;
    } else if (holds('uint8', data[i])) {
      file[at++] = data[i];
    } else {
      throw new LaneworkError(
        'dtype',
        `${name}: point ${Math.floor(i / columns)} has the colour value ${data[i]}. Scale and round colours to whole numbers from 0 to 255.`,
      );
    }
  }
  return file;
}

/**
 * Writes a binary PLY point cloud from `[n, 3]` (x y z), `[n, 4]` (x y z w) or `[n, 6]` (x y z red
 * green blue, with integer colours from 0 to 255). Positions are `double` for float64 and 32-bit
 * integers, and otherwise `float`.
 *
 * @example
 * const bytes = encodePly({ data: Float32Array.of(0, 0, 1, 0.5, 0, 2), shape: [2, 3] });
 */
export function encodePly(array: EncodableArray): Uint8Array<ArrayBuffer> {
  return plyBytes('encodePly', toRowMajor('encodePly', array));
}
