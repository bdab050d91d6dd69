// A job's formula, bindings and options as JSON.
import { anyDTypes } from '../../tensor/dtype.js';
import type { Binding, FileBinding } from '../bindings.js';
import type { JobSpec } from '../job-spec.js';
import {
  type Check,
  checked,
  either,
  isBoolean,
  isCount,
  isText,
  listOf,
  matching,
  oneOf,
  optional,
  pairOf,
  recordOf,
} from './checks.js';

/** JSON has no NaN, infinity or -0, so a number is its bits in hexadecimal. */
type JsonBinding = Exclude<Binding, number> | { bits: string };
type JsonSpec = Omit<JobSpec, 'bindings'> & { bindings: [string, JsonBinding][] };

const isPath = matching(/^[^\0]+$/);

const isFile = recordOf({
  path: isPath,
  part: optional(isText),
  matches: optional((value) => listOf(isPath)(value) && (value as string[]).length > 0),
} satisfies Record<keyof FileBinding, Check>);

const isReading = recordOf({
  delimiter: optional(isText),
  decimal: optional(oneOf(['.', ','])),
  header: optional(isBoolean),
  index: optional(isBoolean),
  encoding: optional(isText),
  missing: optional(listOf(isText)),
  ignoreLines: optional(listOf(isCount)),
  alpha: optional(isBoolean),
  paletteIndices: optional(isBoolean),
} satisfies Record<keyof JobSpec['reading'], Check>);

const isNumber = recordOf({ bits: matching(/^[0-9a-f]{16}$/) });

export function specToJson(spec: JobSpec): unknown {
  const bindings = spec.bindings.map(([name, binding]) => {
    if (typeof binding !== 'number') return [name, binding];
    return [name, { bits: Buffer.from(Float64Array.of(binding).buffer).toString('hex') }];
  });
  return { ...spec, bindings };
}

export function specFromJson(json: unknown): JobSpec {
  const spec = checked<JsonSpec>('the job', json, {
    formula: isText,
    bindings: listOf(pairOf(isText, either(isNumber, isText, isBoolean, isFile))),
    results: listOf(isText),
    dtypes: listOf(pairOf(isText, oneOf(anyDTypes))),
    reading: isReading,
  });
  const bindings = spec.bindings.map(([name, binding]): [string, Binding] => {
    if (typeof binding !== 'object' || !('bits' in binding)) return [name, binding];
    return [name, Buffer.from(binding.bits, 'hex').readDoubleLE()];
  });
  return { ...spec, bindings };
}
