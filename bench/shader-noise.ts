// How often `compareShaders` finds a difference between a shader and itself, and how often it finds
// a real one. Run after a build: npx tsx scripts/with-adapter.ts tsx bench/shader-noise.ts [runs]
import { compareShaders, type BenchOptions, type BenchReport } from 'lanework/bench';

const runs = Number(process.argv[2] ?? 40);
const size = 2 ** 18;

const iterate = (steps: number): string => /* wgsl */ `
  @group(0) @binding(0) var<storage> input: array<f32>;
  @group(0) @binding(1) var<storage, read_write> output: array<f32>;

  @compute @workgroup_size(64)
  fn main(@builtin(global_invocation_id) id: vec3u) {
    var x = input[id.x];
    for (var step = 0; step < ${steps}; step++) { x = 3.5 * x * (1 - x); }
    output[id.x] = x;
  }`;

interface Case {
  name: string;
  steps: [number, number];
  timer: BenchOptions['timer'];
  expected: BenchReport['comparisons'][number]['verdict'];
}

const cases: Case[] = [
  { name: 'against itself', steps: [8, 8], timer: 'auto', expected: 'no difference' },
  { name: 'against itself', steps: [8, 8], timer: 'clock', expected: 'no difference' },
  // A comparison that could never tell two shaders apart would pass the cases above.
  { name: 'against 12 steps for 8', steps: [8, 12], timer: 'auto', expected: 'slower' },
];

for (const { name, steps, timer, expected } of cases) {
  const reports: BenchReport[] = [];
  for (let seed = 1; seed <= runs; seed++) {
    reports.push(await compareShaders(iterate(steps[0]), iterate(steps[1]), { size, seed, timer }));
  }
  const comparisons = reports.map((report) => report.comparisons[0]);
  const right = comparisons.filter(({ verdict }) => verdict === expected).length;
  const ratios = comparisons.map(({ ratio }) => ratio).sort((a, b) => a - b);
  const where = reports[0].adapter.software ? 'software adapter' : reports[0].adapter.vendor;
  console.log(
    `${name} (${reports[0].timer}, ${where}): "${expected}" in ${right} of ${runs} runs; ` +
      `ratios ${ratios[0].toFixed(3)} to ${ratios.at(-1)!.toFixed(3)}`,
  );
  if (right < 0.9 * runs) process.exitCode = 1;
}
