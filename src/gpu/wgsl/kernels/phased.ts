// A phased kernel.
import phased from '../../../../shaders/phased.wgsl?raw';
import { allStages, COUNTERS, isPhase, LOCAL_BINDINGS } from '../../../plan/phased/phases.js';
import type { Phase, Phased, Repeat, Stage } from '../../../plan/phased/phases.js';
import { fenced } from '../fences.js';
import { declarePairs, PairWriter } from '../pairs.js';
import { struct, type Prelude } from '../prelude.js';

export function phasedWgsl(prelude: Prelude, { stages, spills }: Phased): string[] {
  const { library } = prelude;
  declarePairs(
    library,
    allStages(stages)
      .filter(isPhase)
      .map(({ body }) => body),
  );
  library.nameBuffer(COUNTERS, 'Counter');
  library.nameBuffer(LOCAL_BINDINGS.int32, 'LocalInt');
  library.nameBuffer(LOCAL_BINDINGS.float32, 'LocalFloat');
  const functions: string[] = [];
  const barrier = `${spills ? 'storageBarrier(); ' : ''}workgroupBarrier();`;
  let phases = 0;

  function runPhase({ extent, body }: Phase): string {
    const n = phases++;
    functions.push(prelude.returning(`extent${n}`, extent, 'Extent'));
    const signature = `phase${n}(row: u32, col: u32, live: u32)`;
    functions.push(new PairWriter(library, String, 1).write(signature, fenced(body), ''));
    return `let size${n} = extent${n}(0u, 0u, 1u);
      let grid${n} = vec2u(max(vec2i(size${n}.v0.x, size${n}.v1.x), vec2i(0)));
      for (var i = thread; i < grid${n}.x * grid${n}.y; i += BLOCK) { phase${n}(i / grid${n}.y, i % grid${n}.y, 1u); }
      ${barrier}`;
  }

  function runRepeat({ counter: n, word, condition, stages: inner }: Repeat): string {
    if (condition) functions.push(prelude.returning(`condition${n}`, condition, 'Condition'));
    const test = `if (!agreed(thread, condition${n}(0u, 0u, 1u).v0.x)) { break; }\n`;
    return `for (var round${n} = 0u; round${n} < params.words[${word >> 2}][${word % 4}]; round${n}++) {
      counters[${n}] = round${n};
      ${condition ? test : ''}${run(inner)}
    }`;
  }

  const run = (list: readonly Stage[]): string =>
    list.map((stage) => (isPhase(stage) ? runPhase(stage) : runRepeat(stage))).join('\n');
  const main = `fn runStages(thread: u32) {\n${run(stages)}\n}`;
  return [
    struct('Extent', ['i32', 'i32']),
    struct('Condition', ['bool']),
    ...functions,
    main,
    phased,
  ];
}
