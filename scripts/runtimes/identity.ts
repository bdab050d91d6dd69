// Checks that a run was on what it was meant for, since the library would fall back without a word.
import { basename } from 'node:path';
import { policies, type AdapterClass } from '../../src/schedule/policy.js';
import type { Runtime } from './catalog.js';
import type { Ending, SetupIdentity } from './supervise.js';

function setupProblem(runtime: Runtime, setup: SetupIdentity): string | undefined {
  const { label, backend, threads, block, hasSubgroups, usesSubgroups } = setup;
  if (backend !== runtime.backend) return `ran on the ${backend}`;
  const { flaggedBits } = runtime;
  if (flaggedBits && !setup.relaxedSimd) return 'had no fused multiply-add';
  if (setup.vectorBits !== (flaggedBits ?? 128)) return `had vectors of ${setup.vectorBits} bits`;
  if (backend === 'cpu')
    return label.includes(` ${threads} thread`) ? undefined : `had ${threads} threads`;
  const row = /(\w+) row/.exec(label)![1] as AdapterClass;
  if (block !== policies[row].scan.block) return `scanned with a block of ${block}`;
  if ((runtime.hasSubgroups || hasSubgroups) && !usesSubgroups) return 'used no subgroups';
}

export function identityProblems(runtime: Runtime, { identity, drivers }: Ending): string[] {
  if (!identity) return ['It did not say what it ran on.'];
  const problems = identity.setups.flatMap((setup) => {
    const problem = setupProblem(runtime, setup);
    return problem ? [`The set-up "${setup.label}" ${problem}.`] : [];
  });
  if (!identity.engine.startsWith(runtime.engine)) problems.push(`It is ${identity.engine}.`);
  const libraries = [...drivers].map((driver) => basename(driver)).join(', ');
  if (runtime.backend === 'gpu' && libraries !== 'libvulkan_lvp.so') {
    problems.push(`Its Vulkan driver is ${libraries || 'unknown'}, not lavapipe.`);
  }
  return problems;
}

export function describeIdentity({ engine, setups }: NonNullable<Ending['identity']>): string {
  const [{ backend, adapter, usesSubgroups, vectorBits }] = setups;
  if (backend === 'cpu')
    return `${engine}, on ${setups.map(({ threads }) => threads)} threads, with ${vectorBits}-bit vectors`;
  return `${engine}, on ${adapter || 'lavapipe'}, ${usesSubgroups ? 'with' : 'without'} subgroups`;
}
