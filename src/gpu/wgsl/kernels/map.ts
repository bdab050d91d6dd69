// Elementwise steps.
import tiledMap from '../../../../shaders/map-tiled.wgsl?raw';
import map from '../../../../shaders/map.wgsl?raw';
import { programOf } from '../../../ir/program.js';
import type { StepOf } from '../../../plan/plan.js';
import { flags, struct, type Prelude } from '../prelude.js';

function flatKernel(step: StepOf<'map'>, prelude: Prelude): string[] {
  const body = prelude.storing('body', step.body);
  // A check might fail on a value that only the slow path gets right.
  const HAS_SLOW_PATHS = prelude.library.hasSlowPaths && !step.checks;
  return [
    flags({ HAS_ROWS: step.rows > 1, HAS_SLOW_PATHS }),
    body,
    prelude.withoutSlowPaths('quickBody', HAS_SLOW_PATHS ? step.body : programOf([])),
    map,
  ];
}

function tiledKernel({ body, fills = [] }: StepOf<'map'>, prelude: Prelude): string[] {
  const fetches = fills.map(
    (_, i) => `if (window == ${i}u) { return fill${i}(plane, at.y, 1u, row).v0.x; }`,
  );
  return [
    `${struct('Cells', ['i32'])}\n${struct('Bits', ['u32'])}`,
    ...fills.map((fill, i) => prelude.returning(`fill${i}`, fill, 'Bits', 1, 'Cells')),
    `fn fetch(window: u32, plane: u32, at: vec2u) -> u32 {
      let row = Cells(vec4i(i32(at.x)));
      ${fetches.join('\n')}
      return 0u;
    }`,
    prelude.storing('body', body, 'Cells'),
    tiledMap,
  ];
}

export const mapKernel = (step: StepOf<'map'>, prelude: Prelude): string[] => [
  `fn isCancelled() -> bool { return ${step.guarded ? 'runHasFailed()' : 'false'}; }`,
  ...(step.tiling ? tiledKernel : flatKernel)(step, prelude),
];
