// NumPy with OpenBLAS as a native reference. It times itself, and its answer is checked here.
import { spawnSync } from 'node:child_process';
import { findJob } from '../jobs/select.js';
import { verify } from '../jobs/support/check.js';
import { inputsOf } from '../jobs/support/formula.js';
import { peersPath } from './contenders.js';
import type { Trial, TrialResult } from './probes/trial.js';
import { summarise, WARM_UP_MS } from './timing.js';

const script = peersPath('reference.py');
const arrayTypes = { float32: Float32Array, float64: Float64Array };

let found: { python?: string } | undefined;

/** The first Python whose NumPy uses OpenBLAS. The variable PYTHON names one to try first. */
function findPython(): string | undefined {
  found ??= {
    python: [process.env.PYTHON, 'python3', '/usr/bin/python3'].find(
      (python) => python && spawnSync(python, [script], { timeout: 20_000 }).status === 0,
    ),
  };
  return found.python;
}

export async function runNumpy(
  trial: Trial,
  limitMs: number,
  env = process.env,
): Promise<TrialResult> {
  const python = findPython();
  if (!python) throw new Error('no Python has NumPy with OpenBLAS');
  const job = findJob(trial.jobId);
  const problem = job.create(trial.size);
  const inputs = Object.entries(inputsOf(problem));
  const dtype = inputs[0][1].data instanceof Float32Array ? 'float32' : 'float64';
  const request = {
    job: job.name.split('/')[0],
    dtype,
    shapes: Object.fromEntries(inputs.map(([name, { shape }]) => [name, shape])),
    warmUpMs: WARM_UP_MS,
    sampleMs: trial.sampleMs,
  };
  const { stdout, stderr, status, error } = spawnSync(python, [script, JSON.stringify(request)], {
    input: Buffer.concat(inputs.map(([, { data }]) => new Uint8Array(data.buffer))),
    maxBuffer: 2 ** 30,
    timeout: limitMs,
    env,
  });
  if (status !== 0) throw error ?? new Error(String(stderr).trim().split('\n').at(-1));

  const lineEnd = stdout.indexOf('\n');
  const { samplesMs, setup } = JSON.parse(String(stdout.subarray(0, lineEnd)));
  const answer = new arrayTypes[dtype](new Uint8Array(stdout.subarray(lineEnd + 1)).buffer);
  await verify(problem, [answer]);
  return { ...summarise(samplesMs), setup };
}
