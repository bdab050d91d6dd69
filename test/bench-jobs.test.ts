import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { jobs } from '../bench/jobs/index.js';
import { runsOn } from '../bench/jobs/job.js';
import { findJob, jobsDeclaring, soleJobDeclaring } from '../bench/jobs/select.js';
import { verify } from '../bench/jobs/support/check.js';
import { inputsOf } from '../bench/jobs/support/formula.js';
import { runOnce } from '../bench/jobs/support/runners.js';
import { onEachBackend } from './support/contexts.js';

const byId = (list) => list.map((job) => [job.id, job]);

onEachBackend('benchmark jobs', (get, backend) => {
  test.each(byId(jobs.filter((job) => runsOn(job, backend))))(
    '%s passes its check, and again when replayed',
    async (_, job) => {
      await job.load?.();
      const problem = job.create(job.sizes.test);
      const [ours, loop] = [problem.lanework(get()), problem.loop()];
      await expect(verify(problem, await runOnce(ours), loop)).resolves.toBeUndefined();
      await expect(verify(problem, await runOnce(ours), loop)).resolves.toBeUndefined();
    },
  );
});

test.each(byId(jobs))('the check of %s notices one wrong value', async (_, job) => {
  const problem = job.create(job.sizes.test);
  const outputs = (await runOnce(problem.loop())).map((values) => Float64Array.from(values));
  await expect(verify(problem, outputs)).resolves.toBeUndefined();
  const last = outputs.at(-1);
  last[last.length - 1] = 2 * Math.abs(last.at(-1)) + 1;
  await expect(verify(problem, outputs)).rejects.toThrow('wrong answer');
});

describe('the registry', () => {
  test('finds each job by its id, and each job is in a measurement', () => {
    for (const job of jobs) {
      expect(findJob(job.id)).toBe(job);
      expect(job.measurements, job.id).not.toEqual({});
    }
  });

  test('has no two jobs of one name in a measurement', () => {
    const rows = jobs.flatMap(({ name, measurements }) =>
      Object.keys(measurements).map((measurement) => `${measurement}: ${name}`),
    );
    expect(rows).toEqual([...new Set(rows)]);
  });

  test.each(['replay', 'idle', 'memoryLimit', 'arithmeticLimit'])('has one job for %s', (name) => {
    expect(() => soleJobDeclaring(name)).not.toThrow();
  });

  test.each(['cliffs', 'counts', 'memoryLimit', 'arithmeticLimit'])(
    'gives %s the work of each job',
    (name) => {
      for (const { job } of jobsDeclaring(name)) {
        const { bytes, flops } = job.work?.(job.sizes.full) ?? {};
        expect(bytes ?? flops, job.id).toBeGreaterThan(0);
      }
    },
  );

  test.each(['counts', 'start', 'replay'])('gives %s a formula for each job', (name) => {
    for (const { job } of jobsDeclaring(name).filter(({ spec }) => !spec.withoutPeers)) {
      expect(job.create(job.sizes.test).formula, job.id).toBeDefined();
    }
  });

  test('gives native the inputs of each job', () => {
    for (const { job } of jobsDeclaring('native')) {
      expect(inputsOf(job.create(job.sizes.test)), job.id).not.toEqual({});
    }
  });

  test("imports no package, so it loads in a browser and keeps lanework out of a peer's process", async () => {
    const { metafile } = await build({
      entryPoints: [fileURLToPath(new URL('../bench/jobs/index.ts', import.meta.url))],
      bundle: true,
      format: 'esm',
      packages: 'external',
      splitting: true,
      outdir: 'unwritten',
      write: false,
      metafile: true,
    });
    const packagesOf = (file) =>
      metafile.outputs[file].imports
        .filter(({ kind }) => kind !== 'dynamic-import')
        .flatMap(({ path, external }) => (external ? path : packagesOf(path)));
    expect(packagesOf('unwritten/index.js')).toEqual([]);
  });
});
