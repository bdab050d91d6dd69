// Finds jobs in the registry.
import { jobs } from './index.js';
import type { Job, Size } from './job.js';
import type { Measurements } from './measurements.js';

export type MeasurementName = keyof Measurements<Size>;

/** A job, with what it declares for one measurement. */
export type Declared<Name extends MeasurementName> = {
  job: Job;
  spec: NonNullable<Measurements<Size>[Name]>;
};

function exactlyOne<T>(matches: T[], condition: string): T {
  if (matches.length === 1) return matches[0];
  throw new Error(`exactly one job must ${condition}, but ${matches.length} do`);
}

export function findJob(id: string): Job {
  const matches = jobs.filter((job) => job.id === id);
  return exactlyOne(matches, `have the id '${id}'`);
}

export const jobsDeclaring = <Name extends MeasurementName>(name: Name): Declared<Name>[] =>
  jobs.flatMap((job) => {
    const spec = job.measurements[name];
    return spec ? [{ job, spec }] : [];
  });

export const soleJobDeclaring = <Name extends MeasurementName>(name: Name): Declared<Name> =>
  exactlyOne(jobsDeclaring(name), `declare '${name}'`);
