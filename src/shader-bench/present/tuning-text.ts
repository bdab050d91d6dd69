// What `lanework tune` found, as text.
import type { Costs } from '../../schedule/cost.js';
import type { Measurement, TuneResult } from '../tune/types.js';
import { alignColumns } from './terminal.js';
import { adapterName, constantsText, duration, threeDigits } from './format.js';

function kernelLines(measurements: readonly Measurement[]): string[] {
  if (measurements.length === 0) return [];
  const [head, ...lines] = alignColumns([
    ['kernel', 'before', 'after', 'gain', 'tried'],
    ...measurements.map(({ kernel, startMs, bestMs, candidates }) => [
      kernel,
      startMs === null ? 'failed' : duration(startMs),
      duration(bestMs),
      startMs === null ? '' : `${(startMs / bestMs).toFixed(2)}x`,
      String(candidates),
    ]),
  ]);
  const entries = measurements.map(
    ({ best, cutShort }) => constantsText(best) + (cutShort ? ' (out of time)' : ''),
  );
  return [`${head}  best`, ...lines.map((line, at) => `${line}  ${entries[at]}`)];
}

/** The size from which the GPU is faster, for data that is already resident on it. */
function crossover(costs: Costs): string {
  const savedPerByte = 1 / costs.cpuBytesPerMs - 1 / costs.gpuBytesPerMs;
  if (savedPerByte <= 0) return 'The CPU is faster at any size';
  const elements = (costs.dispatchMs + costs.roundTripMs) / savedPerByte / 8;
  return `The GPU is faster from about ${threeDigits(elements)} elements`;
}

function costLines(costs: Costs): string[] {
  const gb = (perMs: number): string => `${threeDigits(perMs / 1e6)} GB/s`;
  const gflops = (perMs: number): string => `${threeDigits((2 * perMs) / 1e6)} GFLOP/s`;
  return [
    `CPU      ${gb(costs.cpuBytesPerMs)}, ${gflops(costs.cpuWorkPerMs)} per thread`,
    `GPU      ${gb(costs.gpuBytesPerMs)}, ${gflops(costs.gpuWorkPerMs)}, ${duration(costs.dispatchMs)} per dispatch`,
    `Transfer ${gb(costs.transferBytesPerMs)}, ${duration(costs.roundTripMs)} per round trip`,
    `${crossover(costs)}, for an elementwise step on resident data.`,
  ];
}

export function tuningText({ adapter, measurements, costs, notes }: TuneResult): string {
  const paragraphs = [
    [`Adapter  ${adapterName(adapter)}`],
    kernelLines(measurements),
    costs?.transferBytesPerMs ? costLines(costs as Costs) : [],
    notes.map((note) => `Note: ${note}`),
  ];
  const text = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return `${text.join('\n\n')}\n`;
}
