// Keeps an animation's requests, so that a frame like the last builds no graph and makes no plan.
import type { Node } from '../expr/node.js';
import type { Request, RequestCache } from '../runtime/request.js';
import { checkPicture, nodesOf, type GivenPicture, type Picture } from './picture.js';
import { encodeTexels, type TexelLayout } from './texels.js';

export class Frame {
  private readonly nodes = new Map<string, Node>();

  constructor(
    readonly picture: Picture,
    /** The context's own, which lets go of their plans when it is disposed. */
    readonly requests: RequestCache,
  ) {}

  /** Evaluates the picture's own nodes, with no colouring. */
  operands(): Request {
    return this.requestFor(nodesOf(this.picture));
  }

  texels(layout: TexelLayout): Request {
    const key = `${layout.format.name} ${layout.padded} ${layout.premultiplied}`;
    if (!this.nodes.has(key)) this.nodes.set(key, encodeTexels(this.picture, layout));
    return this.requestFor([this.nodes.get(key)!]);
  }

  private requestFor(nodes: readonly Node[]): Request {
    return this.requests.obtain(nodes, () => nodes.map((node) => ({ node })));
  }
}

const lastFrames = new WeakMap<Node, { given: GivenPicture; frame: Frame }>();

/** Nodes by identity, and lists by content. A typed array may have been changed in place. */
function isSame(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b && !ArrayBuffer.isView(a);
  return a.length === b.length && a.every((item, i) => isSame(item, b[i]));
}

export function frameOf(given: GivenPicture, requests: RequestCache): Frame {
  const last = lastFrames.get(given.values);
  if (last && isSame([last.given.colormap, last.given.range], [given.colormap, given.range]))
    return last.frame;
  const frame = new Frame(checkPicture(given), requests);
  lastFrames.set(given.values, { given, frame });
  return frame;
}
