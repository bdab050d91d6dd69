// NumPy with OpenBLAS as a native reference. It times itself, and its answer is checked here.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { findJob } from '../jobs/select.js';
import { verify } from '../jobs/support/check.js';
import { inputsOf } from '../jobs/support/formula.js';
import { peersPath } from './contenders.js';
import type { Trial, TrialSetup } from './probes/trial.js';
import type { Session } from './rounds.js';
import { WARM_UP_MS } from './timing.js';
import { TurnTaker } from './turns.js';

const script = peersPath('reference.py');
const arrayTypes = { float32: Float32Array, float64: Float64Array, uint8: Uint8Array };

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

const blasVariables = {
  AVX2: { OPENBLAS_CORETYPE: 'Haswell' },
  widest: { OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined },
};

export function numpySession(trial: Trial, limitMs: number): Session {
  let turns: TurnTaker | undefined;
  let ask: <Reply>(question: string | Buffer) => Promise<Reply>;

  async function begin(): Promise<TrialSetup> {
    const python = findPython();
    if (!python) throw new Error('no Python has NumPy with OpenBLAS');
    const job = findJob(trial.jobId);
    const problem = job.create(trial.size);
    const inputs = Object.entries(inputsOf(problem));
    const [dtype, ArrayType] = Object.entries(arrayTypes).find(
      ([, type]) => inputs[0][1].data instanceof type,
    )!;
    const request = {
      job: job.name.split('/')[0],
      dtype,
      shapes: Object.fromEntries(inputs.map(([name, { shape }]) => [name, shape])),
      warmUpMs: WARM_UP_MS,
    };
    const env = { ...process.env, ...(trial.blas && blasVariables[trial.blas]) };
    const child = spawn(python, [script, JSON.stringify(request)], { env });
    // Its turn reports why it ended.
    child.stdin.on('error', () => undefined);
    const lines = createInterface(child.stdout);
    turns = new TurnTaker(child, limitMs);
    ask = (question) =>
      turns!.turn(async () => {
        child.stdin.write(question);
        return JSON.parse((await once(lines, 'line'))[0]);
      });

    const { setup, results } = await ask<{ setup: string; results: string[] }>(
      Buffer.concat(inputs.map(([, { data }]) => new Uint8Array(data.buffer))),
    );
    const decoded = results.map((text) => new Uint8Array(Buffer.from(text, 'base64')).buffer);
    await verify(
      problem,
      decoded.map((buffer) => new ArrayType(buffer)),
    );
    return { setup };
  }
  return { begin, sample: (ms) => ask(`${ms}\n`), close: async () => turns?.close() };
}
