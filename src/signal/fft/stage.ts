// A stage of a pass: one butterfly for each item.
//
// After some stages, a line of n points is b blocks of n / b. Offset j of block f is bin f of the
// transform of points j, j + n / b, and so on. A stage of radix r makes r times as many blocks.
import type { ScalarType, Value } from '../../ir/value.js';
import { range, sizeOf } from '../../tensor/shape.js';
import { times, type Complex } from './arithmetic.js';
import type { Store } from './store.js';
import type { Item, Tile } from './tiles.js';
import type { Twiddles } from './twiddles.js';

/** What the stages of a pass share. */
export interface Workspace {
  readonly radices: readonly number[];
  readonly type: ScalarType;
  readonly tile: Tile;
  readonly after: Store;
  readonly twiddle: Twiddles;
}

export class Stage {
  readonly radix: number;
  readonly blocks: number;
  readonly offsets: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: number,
  ) {
    const { radices } = workspace;
    this.radix = radices[index];
    this.blocks = sizeOf(radices.slice(0, index));
    this.offsets = sizeOf(radices.slice(index + 1));
  }

  each(body: (item: Item) => void): void {
    this.workspace.tile.each(this.blocks, this.offsets, body);
  }

  /** Where in its block an item's points are. */
  places({ offset }: Item): Value[] {
    return range(this.radix).map((point) => offset.add(point * this.offsets));
  }

  /** The blocks that an item's bins go to. */
  bins({ block }: Item): Value[] {
    return range(this.radix).map((digit) => block.add(digit * this.blocks));
  }

  twiddled({ block }: Item, points: readonly Complex[]): Complex[] {
    const { radix, blocks, workspace } = this;
    return points.map((z, i) => (i > 0 ? times(z, workspace.twiddle(radix, blocks, i, block)) : z));
  }

  getPoints(item: Item): Complex[] {
    const blocks = this.workspace.after(this.index);
    return this.places(item).map((place) => blocks.get(item, item.block, place));
  }

  setPoints(item: Item, points: readonly Complex[]): void {
    const blocks = this.workspace.after(this.index);
    this.places(item).forEach((place, i) => blocks.set(item, item.block, place, points[i]));
  }

  getBins(item: Item): Complex[] {
    const blocks = this.workspace.after(this.index + 1);
    return this.bins(item).map((bin) => blocks.get(item, bin, item.offset));
  }

  setBins(item: Item, values: readonly Complex[]): void {
    const blocks = this.workspace.after(this.index + 1);
    this.bins(item).forEach((bin, i) => blocks.set(item, bin, item.offset, values[i]));
  }
}

export const stagesOf = (workspace: Workspace): Stage[] =>
  workspace.radices.map((_, index) => new Stage(workspace, index));
