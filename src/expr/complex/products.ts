// Products along an axis of complex numbers.
import { checkAxis } from '../../tensor/shape.js';
import { pin } from '../leaves.js';
import type { Node } from '../node.js';
import { extend } from '../ops/edges.js';
import { op, where } from '../ops/elementwise.js';
import { reduce, type Over } from '../ops/reductions.js';
import { coordinate, flatten } from '../ops/views.js';
import { cast } from '../promotion.js';
import { mul } from './functions.js';
import { complex, componentwise } from './parts.js';

export function prod(z: Node, along: Over): Node {
  const state = z.inputs.map((part) => cast(part, z.dtype));
  return complex(reduce('complex prod', state, along, 0), reduce('complex prod', state, along, 1));
}

/** A scan has one value for its state, so this doubles the reach of a shifted product in each pass. */
export function cumprod(z: Node, givenAxis: unknown): Node {
  if (givenAxis === undefined || givenAxis === null) return cumprod(componentwise([z], flatten), 0);
  const axis = checkAxis('cumprod', givenAxis, z.shape);
  const length = z.shape[axis];
  let running = z;
  for (let reach = 1; reach < length; reach *= 2) {
    const earlier = componentwise([running], (part) => extend(part, axis, -reach, length, 'edge'));
    const isDone = op('lt', coordinate(z.shape, axis), reach);
    running = componentwise([running, mul(earlier, running)], (old, next) =>
      pin(where(isDone, old, next)),
    );
  }
  return running;
}
