// Reads a job's formula against some view of its inputs: all of them, one piece, or only their shapes.
import { Expr, isExpr } from '../../api/expr.js';
import { type Bindings, FormulaHost } from '../../api/formulas.js';
import { LaneworkError } from '../../errors.js';
import { isRecord, mapItems } from '../../expr/arguments.js';
import type { Node } from '../../expr/node.js';
import { Parser } from '../../formula/parser.js';
import { parseFormula, statements } from '../../formula/statements.js';
import type { Runtime } from '../../runtime/runtime.js';
import { sizeOf } from '../../tensor/shape.js';
import { PieceBuilder } from './builder.js';
import type { Extent } from './extent.js';
import { type Knowledge, Trace } from './trace.js';

export interface Formula {
  readonly runtime: Runtime;
  readonly text: string;
  /** All that is bound, but for the inputs. */
  readonly bindings: Bindings;
  /** Assigned names, and '' for the last statement. */
  readonly results: readonly string[];
}

/** An input as a reading sees it. It has an extent if it is cut. */
export interface InputView {
  readonly node: Node;
  readonly extent?: Extent;
}

export interface Reading {
  readonly trace: Trace;
  /** In the order of `Formula.results`. One that is cut is so along its first axis. */
  readonly results: readonly Node[];
}

/** What a refusal names, for a result that runs over the inputs' rows along a later axis. */
const REARRANGING = 'a result whose first axis is not that of its inputs';

/** Nothing is known of how a bound function treats rows, so it is given whole arrays. */
function giveWholeArrays(parser: Parser, host: FormulaHost, builder: PieceBuilder): void {
  for (const [name, bound] of host.bindings) {
    if (typeof bound !== 'function') continue;
    const whole = (value: unknown): unknown =>
      mapItems(value, (item) => {
        if (isExpr(item))
          return new Expr(item.runtime, builder.whole(parser.reader.next, name, item.node));
        if (!isRecord(item)) return item;
        return Object.fromEntries(Object.entries(item).map(([key, each]) => [key, whole(each)]));
      });
    host.bindings.set(name, (...args: unknown[]) => bound(...args.map(whole)));
  }
}

function resultsOf(parser: Parser, names: readonly string[]): Node[] {
  const last = names.includes('') ? parseFormula(parser) : void statements(parser);
  return names.map((name) => {
    if (name === '') return last!;
    const assigned = parser.scope.assigned?.get(name);
    if (assigned) return parser.builder.node(assigned.target, assigned.item);
    throw new LaneworkError('formula', `formula: it assigns nothing to ${name}.`);
  });
}

export function readFormula(
  { runtime, text, bindings, results }: Formula,
  inputs: ReadonlyMap<string, InputView>,
  known: Knowledge,
): Reading {
  const trace = new Trace(known);
  const host = new FormulaHost(runtime, 'formula', bindings);
  for (const [name, { node, extent }] of inputs) {
    const id = `input ${name}`;
    const needs = new Set([trace.need(id, () => ({ kind: 'input', name }))]);
    host.bindings.set(
      name,
      trace.markLeaf(node, { id, needs, cut: extent && { extent, axis: 0 } }),
    );
    if (extent) trace.rowSizes.set(name, sizeOf(node.shape.slice(1)));
  }
  if (trace.rowSizes.size === 0)
    return { trace, results: resultsOf(new Parser(text, host), results) };

  const parser = new Parser(text, host, PieceBuilder);
  const builder = Object.assign(parser.builder as PieceBuilder, { record: trace });
  giveWholeArrays(parser, host, builder);
  const inRows = (node: Node): Node =>
    trace.cutOf(node)?.axis ? builder.whole(parser.reader.next, REARRANGING, node) : node;
  return { trace, results: resultsOf(parser, results).map(inRows) };
}
