import matmulArgmin from '../../../../shaders/matmul-argmin.wgsl?raw';
import matmulDirect from '../../../../shaders/matmul-direct.wgsl?raw';
import matmulStore from '../../../../shaders/matmul-store.wgsl?raw';
import matmulTiled from '../../../../shaders/matmul-tiled.wgsl?raw';
import matmul from '../../../../shaders/matmul.wgsl?raw';
import type { StepOf } from '../../../plan/plan.js';
import { flags, struct, type Prelude } from '../prelude.js';

export function matmulKernel(step: StepOf<'matmul'>, prelude: Prelude): string[] {
  const { argmin, alongK } = step;
  const { TILE_K, WIDTH, RIGHT_WIDTH } = prelude.constants;
  const { type } = step.left.results[0];
  const term = step.metric === 'product' ? 'a * b' : '(a - b) * (a - b)';
  return [
    `alias T = ${type};\nfn term(a: T, b: vec4<T>) -> vec4<T> { return ${term}; }`,
    flags({ ARGMIN: argmin, LEFT_ALONG_K: alongK[0], RIGHT_ALONG_K: alongK[1] }),
    struct('Operand', [type]),
    struct('Result', [argmin ? 'i32' : type]),
    prelude.returning('left', step.left, 'Operand', TILE_K > 0 ? 1 : 4),
    prelude.returning('right', step.right, 'Operand', RIGHT_WIDTH),
    prelude.storing('sink', step.sink, 'Result', WIDTH),
    matmul,
    TILE_K > 0 ? matmulTiled : matmulDirect,
    argmin ? matmulArgmin : matmulStore,
  ];
}
