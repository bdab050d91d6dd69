// Elementwise steps.
import map from '../../../../shaders/map.wgsl?raw';
import type { StepOf } from '../../../plan/plan.js';
import { flags, type Prelude } from '../prelude.js';

export function mapKernel(step: StepOf<'map'>, prelude: Prelude): string[] {
  return [
    flags({ HAS_ROWS: step.rows > 1 }),
    `fn isCancelled() -> bool { return ${step.guarded ? 'runHasFailed()' : 'false'}; }`,
    prelude.storing('body', step.body),
    map,
  ];
}
