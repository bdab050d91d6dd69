// Where a job has got to: what it holds whole, and what its passes have found.
import type { Context } from '../../api/context.js';
import type { Tensor } from '../../api/expr.js';
import type { Node } from '../../expr/node.js';
import type { AnyDType } from '../../tensor/dtype.js';
import type { AnyArray } from '../array.js';
import { computeAll, lend, type Lent } from './evaluate.js';
import { type Extent, ofKind } from './extent.js';
import { outputsOf, type Pass, passesOf } from './passes.js';
import type { PieceRows } from './piece-reader.js';
import { firstPieceOf, type Inputs, modelOf, type Plan } from './plan.js';
import { type Formula, type InputView, readFormula, type Reading } from './reading.js';
import { noKnowledge } from './trace.js';

export class JobState {
  /** The inputs that have been loaded whole. */
  readonly loaded = new Map<string, Tensor<AnyDType>>();
  /** Totals and invariants, by key. */
  readonly #found = new Map<string, Tensor<AnyDType>>();
  readonly #known = noKnowledge();
  /** For a buffer of pieces, what each computes, unless that depends on where the piece starts. */
  readonly #built = new WeakMap<PieceRows['nodes'], readonly Node[]>();
  #startWasUsed = false;
  /** The results whose rows have all been given. */
  readonly written = new Set<number>();

  constructor(
    readonly cx: Context,
    readonly formula: Formula,
    readonly inputs: Inputs,
    readonly plan: Plan,
  ) {}

  /** The formula for this piece, or else for a model of one. Other inputs that are cut are models. */
  read(piece?: PieceRows | 'full size', carries: ReadonlyMap<string, Node> = new Map()): Reading {
    const { groups, modelRows } = this.plan;
    const views = new Map<string, InputView>();
    for (const [name, input] of this.inputs) {
      const group = groups.find(({ inputs }) => inputs.includes(name));
      const node = typeof piece === 'object' ? piece.nodes.get(name) : undefined;
      const whole = this.loaded.get(name)?.node;
      const rows = group && (piece === 'full size' ? group.pieceRows : modelRows);
      // An input that the pass does not read may still meet one that it does.
      const isInStep = typeof piece === 'object' && group?.inputs.some((n) => piece.nodes.has(n));
      if (isInStep) {
        const own = node ?? modelOf(name, input, piece.count).node;
        views.set(name, { node: own, extent: this.#extentOf(name, piece) });
      } else views.set(name, whole ? { node: whole } : modelOf(name, input, rows));
    }
    const values = new Map(carries);
    for (const [key, { node }] of this.#found) values.set(key, node);
    return readFormula(this.formula, views, { ...this.#known, values });
  }

  passesIn = (reading: Reading): Pass[] => passesOf(reading, this.plan.groups, this.written);

  /** The passes that are left, with their parts as models. */
  passes = (): Pass[] => this.passesIn(this.read());

  /** Computes what the next pass would otherwise compute again for each piece. */
  async prepare(): Promise<void> {
    for (let invariants; (invariants = ofKind(this.passes()[0].needs, 'invariant')).length > 0;) {
      const [{ key, node }] = invariants;
      this.#found.set(key, (await computeAll(this.cx.runtime, [node]))[0]);
    }
  }

  /**
   * One piece of the next pass. Given all the pass's carries, it gives all its outputs. Given only
   * the first levels of them, it gives the parts of the next level.
   */
  async compute(pass: Pass, piece: PieceRows, carries: readonly AnyArray[]): Promise<Lent> {
    const built = this.#built.get(piece.nodes);
    if (built) return lend(this.cx.runtime, built);

    this.#startWasUsed = false;
    const keys = pass.carries.flat().map(({ key }) => key);
    const tensors = carries.map((array) => this.#tensorOf(array));
    try {
      const reading = this.read(piece, new Map(tensors.map(({ node }, i) => [keys[i], node])));
      const [own] = this.passesIn(reading);
      const level = own.carries.find(([{ key }]) => key === keys[carries.length]);
      const nodes = level?.flatMap(({ partials }) => partials) ?? outputsOf(reading, own);
      if (keys.length === 0 && !this.#startWasUsed) this.#built.set(piece.nodes, nodes);
      return await lend(this.cx.runtime, nodes);
    } finally {
      for (const tensor of tensors) tensor.dispose();
    }
  }

  /** Ends a pass, whose totals came to these values. */
  finish(pass: Pass, totals: readonly AnyArray[]): void {
    pass.totals.forEach(({ key }, i) => this.#found.set(key, this.#tensorOf(totals[i])));
    for (const place of pass.results) this.written.add(place);
  }

  get foundBytes(): number {
    return [...this.#found.values()].reduce((sum, { handle }) => sum + handle.storage.bytes, 0);
  }

  /** Goes back to before the first pass. */
  restart(): void {
    for (const tensor of this.#found.values()) tensor.dispose();
    this.#found.clear();
    this.written.clear();
  }

  dispose(): void {
    this.restart();
    for (const tensor of this.loaded.values()) tensor.dispose();
  }

  #extentOf(name: string, { start }: PieceRows): Extent {
    const get = (): number => ((this.#startWasUsed = true), start);
    return Object.defineProperty(firstPieceOf(name, this.inputs.get(name)!), 'start', { get });
  }

  #tensorOf = ({ data, shape, dtype }: AnyArray): Tensor<AnyDType> =>
    this.cx.tensor(data, shape, dtype);
}
