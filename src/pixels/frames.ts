// Keeps an animation's requests, so that a frame like the last builds no graph and makes no plan.
import type { Node } from '../expr/node.js';
import { Request } from '../runtime/request.js';
import { checkPicture, nodesOf, type GivenPicture, type Picture } from './picture.js';
import { encodeTexels, type TexelLayout } from './texels.js';

export class Frame {
  /** Evaluates the picture's own nodes, with no colouring. */
  readonly operands: Request;
  private readonly requests = new Map<string, Request>();

  constructor(readonly picture: Picture) {
    this.operands = new Request(nodesOf(picture).map((node) => ({ node })));
  }

  texels(layout: TexelLayout): Request {
    const key = `${layout.format.name} ${layout.padded} ${layout.premultiplied}`;
    if (!this.requests.has(key))
      this.requests.set(key, new Request([{ node: encodeTexels(this.picture, layout) }]));
    return this.requests.get(key)!;
  }
}

const lastFrames = new WeakMap<Node, { given: GivenPicture; frame: Frame }>();

/** Nodes by identity, and lists by content. A typed array may have been changed in place. */
function isSame(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b && !ArrayBuffer.isView(a);
  return a.length === b.length && a.every((item, i) => isSame(item, b[i]));
}

export function frameOf(given: GivenPicture): Frame {
  const last = lastFrames.get(given.values);
  if (last && isSame([last.given.colormap, last.given.range], [given.colormap, given.range]))
    return last.frame;
  const frame = new Frame(checkPicture(given));
  lastFrames.set(given.values, { given, frame });
  return frame;
}
