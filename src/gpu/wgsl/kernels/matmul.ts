import matmulDirect from '../../../../shaders/matmul-direct.wgsl?raw';
import matmulTiled from '../../../../shaders/matmul-tiled.wgsl?raw';
import matmul from '../../../../shaders/matmul.wgsl?raw';
import type { StepOf } from '../../../plan/plan.js';
import { struct, type Prelude } from '../prelude.js';

export function matmulKernel(step: StepOf<'matmul'>, prelude: Prelude): string[] {
  const { type } = step.left.results[0];
  const term = step.metric === 'product' ? 'a * b' : '(a - b) * (a - b)';
  return [
    `alias T = ${type};\n${struct('Inputs', [type])}\nfn term(a: T, b: vec4<T>) -> vec4<T> { return ${term}; }`,
    prelude.returning('left', step.left, 'Inputs'),
    prelude.returning('right', step.right, 'Inputs'),
    prelude.storing('sink', step.sink, 'Inputs'),
    matmul,
    prelude.constants.TILE_K > 0 ? matmulTiled : matmulDirect,
  ];
}
