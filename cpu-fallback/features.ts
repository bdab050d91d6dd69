// What this engine's WebAssembly can do.
import { messageOf } from '../src/errors.js';
import { FunctionBuilder } from './wasm/function.js';
import { f32x4, i32x4, type Instruction } from './wasm/instructions.js';

export interface Features {
  readonly fusedMultiplyAdd: boolean;
  /** The engine merges operations on neighbouring vectors into ones of 256 bits. */
  readonly wide: boolean;
}

function moduleUsing(instruction: Instruction, operands: number): Uint8Array<ArrayBuffer> {
  const f = new FunctionBuilder(0);
  f.vector(instruction(...new Array(operands).fill(i32x4.splat(0))));
  return f.encode();
}

/** Why this engine cannot run the CPU path, and the remedy. */
export function cpuProblem(): string | undefined {
  try {
    new WebAssembly.Module(moduleUsing(f32x4.add, 2));
    return undefined;
  } catch (error) {
    return (
      `The CPU path is not available, since WebAssembly SIMD did not compile (${messageOf(error)}). ` +
      `Under a Content Security Policy, add 'wasm-unsafe-eval' to script-src.`
    );
  }
}

export const hasFusedMultiplyAdd = (): boolean =>
  WebAssembly.validate(moduleUsing(f32x4.relaxedMulAdd, 3));
