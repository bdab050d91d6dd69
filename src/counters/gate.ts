// Runs part of a grid. The whole grid is still dispatched, and the other workgroups return at once,
// so that each one that runs does just what it would have done: a smaller grid would change
// `num_workgroups`, and with it the work of a grid-stride loop.
import type { BoundDispatch, KernelSource } from '../backend.js';
import { Usage } from '../gpu/device.js';
import type { Slot } from './recorder.js';
import { freeSlot } from './stand-in.js';
import { freshPrefix } from '../wgsl/edits.js';
import { parse } from '../wgsl/parser.js';
import { allStatements, entryPointOf, functionsOf, type Module } from '../wgsl/syntax.js';
import { tokenize } from '../wgsl/tokens.js';
import { workgroupNumber, wrapEntryPoint } from './wrap-entry.js';

interface Gated {
  readonly source: KernelSource;
  readonly mayWait: boolean;
}

const GATE_BYTES = 16;
const NO_PERIOD = 2 ** 32 - 1;
const gatedSources = new WeakMap<KernelSource, Gated>();

/** Waiting takes a loop, and an atomic in storage whose value is looked at. */
function mayWait(module: Module): boolean {
  const statements = allStatements(functionsOf(module).flatMap(({ body }) => body));
  const discarded = new Set(
    statements.flatMap((each) => (each.kind === 'evaluation' ? each.value.start : [])),
  );
  const isInWorkgroup = (name = ''): boolean => {
    const declaration = module.declarations.get(name);
    return declaration?.kind === 'var' && declaration.qualifiers[0] === 'workgroup';
  };
  return (
    statements.some(({ kind }) => kind === 'loop') &&
    tokenize(module.code).some(
      ({ text, start }, at, tokens) =>
        /^atomic[A-Z]/.test(text) && !discarded.has(start) && !isInWorkgroup(tokens[at + 3]?.text),
    )
  );
}

function gate(source: KernelSource, { group, binding }: Slot): Gated {
  const module = parse(source.code);
  const prefix = freshPrefix(source.code, 'gate_');
  const part = `${prefix}part`;
  const rank = `${workgroupNumber(prefix)} % ${part}.period * ${part}.multiplier % ${part}.period`;
  const { code, entryPoint } = wrapEntryPoint(module, entryPointOf(module, source.entryPoint), {
    prefix,
    body: (call) => `if (${rank} - ${part}.first < ${part}.count) { ${call} }`,
  });
  const declarations = `
struct ${prefix}Part { first: u32, count: u32, period: u32, multiplier: u32 }
@group(${group}) @binding(${binding}) var<uniform> ${part}: ${prefix}Part;`;
  return { source: { ...source, code: code + declarations, entryPoint }, mayWait: mayWait(module) };
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export class GatedDispatch {
  readonly dispatch: BoundDispatch;
  /** Of the uniform that holds the selection. */
  readonly slot: Slot;
  /** Workgroups may wait for earlier ones, so only those whose predecessors have run can be run. */
  readonly mayWait: boolean;
  private readonly buffer: GPUBuffer;

  /** `source` is the dispatch's own, or a rewriting of it with the same bindings. */
  constructor(
    private readonly device: GPUDevice,
    dispatch: BoundDispatch,
    source = dispatch.source,
  ) {
    this.slot = freeSlot(dispatch);
    const gated = gatedSources.get(source) ?? gate(source, this.slot);
    gatedSources.set(source, gated);
    this.mayWait = gated.mayWait;
    this.buffer = device.createBuffer({ size: GATE_BYTES, usage: Usage.uniform | Usage.copyDst });
    const bound = { ...this.slot, buffer: this.buffer, offset: 0, size: GATE_BYTES };
    this.dispatch = { ...dispatch, source: gated.source, bindings: [...dispatch.bindings, bound] };
  }

  selectRange(first: number, count: number): void {
    this.select(first, count, NO_PERIOD, 1);
  }

  /**
   * A range of an order that scatters every `period` workgroups, so that any range is spread over
   * the grid. `period` is below 2^16, which keeps the arithmetic within 32 bits.
   */
  selectScattered(first: number, count: number, period: number): void {
    let multiplier = Math.ceil((period * (Math.sqrt(5) - 1)) / 2);
    while (gcd(multiplier, period) > 1) multiplier++;
    this.select(first, count, period, multiplier);
  }

  destroy(): void {
    this.buffer.destroy();
  }

  private select(
    ...part: [first: number, count: number, period: number, multiplier: number]
  ): void {
    this.device.queue.writeBuffer(this.buffer, 0, Uint32Array.from(part));
  }
}
