import type { Context, Expr, Tensor } from 'lanework';
import { rays } from './scene.js';

export interface Picked {
  /** The point in metres, and where it is on the canvas, from 0 to 1. */
  point: number[];
  spot: number[];
}

/** The array work of the view: from a depth image to vertices, and from a pointer to a vertex. */
export class Cloud {
  readonly capacity: number;
  /** Rows (x, y, z, 1), with the kept pixels first. */
  readonly vertices: Tensor;
  /** The arguments of an indirect draw. The first is the number of kept pixels. */
  readonly drawArguments: Tensor;
  readonly compacted: Expr;
  readonly #cx: Context;
  readonly #mask: Expr;
  readonly #range: Tensor;
  readonly #view: Tensor;

  /** `depth` is [height, width] in millimetres, with zero for no reading. */
  constructor(cx: Context, depth: Tensor) {
    const [height, width] = depth.shape as number[];
    this.#cx = cx;
    this.capacity = height * width;
    this.vertices = cx.zeros([this.capacity, 4]);
    this.drawArguments = cx.tensor(Uint32Array.of(0, 1, 0, 0));
    this.#range = cx.zeros([2], 'int32');
    this.#view = cx.zeros([4, 4]);

    const { dx, dy } = rays(cx, [height, width]);
    const z = depth.div(1000);
    const points = cx.stack([dx.mul(z), dy.mul(z), z, 1], { axis: -1 });
    this.#mask = cx.formula('depth > 0 & depth >= range[0] & depth <= range[1]', {
      depth,
      range: this.#range,
    });
    this.compacted = points.compact(this.#mask, { size: this.capacity });
  }

  update(range: number[]): void {
    this.#range.write(Int32Array.from(range));
    this.#cx.assign([
      [this.vertices, this.compacted],
      [this.drawArguments.slice(0), this.#mask.count()],
    ]);
  }

  count(): Promise<number> {
    return this.drawArguments.slice(0).item();
  }

  /** The vertex drawn nearest to `spot`, or null if none is in front of the camera. */
  async pick(view: Float32Array, spot: number[], aspect: number): Promise<Picked | null> {
    const cx = this.#cx;
    this.#view.write(view);
    // Rows past the count are zero, so their w is too.
    const clip = this.vertices.matmul(this.#view);
    const spots = cx.formula('0.5 + [0.5, -0.5] * clip[:, :2] / clip[:, 3:]', { clip });
    const distance = cx.formula(
      'where(clip[:, 3] > 0, hypot((spots[:, 0] - x) * aspect, spots[:, 1] - y), inf)',
      { clip, spots, x: spot[0], y: spot[1], aspect },
    );
    const [[least], [index]] = await cx.read([distance.min(), distance.argmin()]);
    if (least === Infinity) return null;
    const [point, at] = await cx.read([this.vertices.slice(index, ':3'), spots.slice(index)]);
    return { point: [...point], spot: [...at] };
  }

  dispose(): void {
    for (const tensor of [this.vertices, this.drawArguments, this.#range, this.#view]) {
      tensor.dispose();
    }
  }
}
