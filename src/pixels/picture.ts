// Checks what `draw` was given. All that it refuses here, it refuses before any work is done.
import { operand } from '../expr/arguments.js';
import { isComplex } from '../expr/lift.js';
import { isNode, type Node } from '../expr/node.js';
import { dtypeError, notReal } from '../expr/promotion.js';
import { holds } from '../tensor/dtype.js';
import { formatShape, shapeError } from '../tensor/shape.js';
import { formula } from './formula.js';

/** The arguments of `draw`, with a node in the place of each expression. */
export interface GivenPicture {
  readonly values: Node;
  readonly colormap?: unknown;
  readonly range?: unknown;
}

export type Limit = number | Node;

export interface Picture extends GivenPicture {
  readonly colormap?: Node;
  readonly range?: readonly Limit[];
}

export const channelCount = ({ shape }: Node): number => shape[2] ?? 1;

/** Plain numbers have no dtype to give their scale: they are bytes if any is past 1. */
function listedColours(table: Node, numbers: readonly number[]): Node {
  if (numbers.every((n) => n >= 0 && n <= 1)) return formula('float32(table)', { table });
  if (numbers.every((n) => holds('uint8', n))) return formula('uint8(table)', { table });
  throw dtypeError('draw', 'a colormap is numbers from 0 to 1, or whole numbers from 0 to 255.');
}

function checkColormap(given: unknown, values: Node): Node {
  if (typeof given === 'string')
    throw shapeError('draw', `colormap is a table of colours, and not a name such as '${given}'.`);
  const table = operand('draw', given);
  if (isComplex(table)) throw notReal('draw', 'a colormap is real');
  const [length, channels] = table.shape;
  if (table.shape.length !== 2 || length === 0 || !(channels === 3 || channels === 4)) {
    const shape = formatShape(table.shape);
    throw shapeError('draw', `colormap is ${shape}, and must be [n, 3] or [n, 4], with n from 1.`);
  }
  if (values.shape.length !== 2) {
    const shape = formatShape(values.shape);
    throw shapeError('draw', `a colormap colours [height, width], but the picture is ${shape}.`);
  }
  return table.weak ? listedColours(table, table.weak) : table;
}

const isLimit = (limit: unknown): limit is Limit =>
  isNode(limit) ? limit.shape.length === 0 && !isComplex(limit) : Number.isFinite(limit);

function checkRange(given: unknown): Limit[] {
  if (Array.isArray(given) && given.length === 2 && given.every(isLimit)) return given;
  throw shapeError(
    'draw',
    'range is [low, high]: finite numbers, or real expressions with no axes.',
  );
}

export function checkPicture({ values, colormap, range }: GivenPicture): Picture {
  if (isComplex(values)) throw notReal('draw', 'a pixel is real');
  return {
    values,
    colormap: colormap === undefined ? undefined : checkColormap(colormap, values),
    range: range === undefined ? undefined : checkRange(range),
  };
}

/** `channels` is what the target has. One with 4 takes any picture. An unknown length passes. */
export function checkChannels({ values, colormap }: Picture, channels: number): void {
  const { shape } = values;
  const allowed = channels === 4 ? [3, 4] : channels === 2 ? [2] : [];
  const fits =
    shape.length === 2
      ? channels !== 2
      : shape.length === 3 && (allowed.includes(shape[2]) || Number.isNaN(shape[2]));
  if (!fits) {
    const wanted = {
      1: '[height, width], which a texture of one channel takes',
      2: '[height, width, 2], which a texture of two channels takes',
      4: '[height, width], or that with 3 or 4 channels',
    }[channels];
    throw shapeError('draw', `${formatShape(shape)} is not ${wanted}.`);
  }
  if (colormap && channels !== 4)
    throw shapeError('draw', 'a colormap needs a texture of four channels.');
}

export const nodesOf = ({ values, colormap, range = [] }: Picture): Node[] =>
  [values, colormap, ...range].filter(isNode);

/** The same picture with each of `nodesOf` replaced, in order. */
export function withNodes({ colormap, range }: Picture, nodes: readonly Node[]): Picture {
  let next = 0;
  return {
    values: nodes[next++],
    colormap: colormap && nodes[next++],
    range: range?.map((limit) => (isNode(limit) ? nodes[next++] : limit)),
  };
}
