// Opens the files of a job and plans it, for `lanework eval` and for a worker alike.
import { totalmem } from 'node:os';
import type { Context } from '../index.js';
import type { AnyArray } from '../io/array.js';
import type { RowSource } from '../io/source.js';
import { Job as StreamJob, type JobOptions } from '../io/stream/job.js';
import type { Piece } from '../io/stream/pieces.js';
import { realDType } from '../tensor/dtype.js';
import { spellAsFlag } from './eval-flags.js';
import { warn } from './exit.js';
import type { JobSpec } from './job-spec.js';
import { libraryFor } from './library.js';
import { threadBytes } from './open-context.js';
import { asAsked, numberOperand } from './operands.js';
import { InputFiles } from './read-input.js';

export interface Job {
  readonly stream: StreamJob;
  /** All that the formula is given. An input is a source. */
  readonly bindings: Readonly<Record<string, unknown>>;
  readonly inputs: ReadonlyMap<string, RowSource>;
  runPiece(pass: number, known: readonly AnyArray[], piece: Piece): Promise<AnyArray[]>;
  close(): Promise<void>;
}

export interface OpenJobOptions extends Pick<JobOptions, 'memory' | 'onProgress' | 'wholeFor'> {
  onWarning?(message: string): void;
}

/** A container's limit where there is one, less a share for the system and the runtime. */
const availableMemory = (): number =>
  0.85 * Math.min(totalmem(), process.constrainedMemory?.() || Infinity);

export async function openJob(
  cx: Context,
  spec: JobSpec,
  given: OpenJobOptions = {},
): Promise<Job> {
  const { onWarning = warn, ...options } = given;
  const dtypes = new Map(spec.dtypes);
  const available = availableMemory();
  const reading = { ...spec.reading, spell: spellAsFlag, onWarning };
  const files = new InputFiles(spec.bindings.map(([, binding]) => binding));
  const inputs = new Map<string, RowSource>();
  const closeFiles = async (): Promise<void> => {
    for (const source of inputs.values()) await source.close?.();
    await files.close();
  };
  try {
    const operands = new Map<string, unknown>();
    for (const [name, binding] of spec.bindings) {
      if (typeof binding !== 'object') {
        operands.set(name, numberOperand(cx, name, binding, dtypes.get(name)));
        continue;
      }
      const dtype = dtypes.get(name) ?? dtypes.get('');
      const memory = options.memory ?? available;
      const source = await files.open(binding, {
        ...reading,
        dtype: dtype && realDType(dtype),
        memory,
      });
      inputs.set(name, asAsked(source, dtype));
    }
    const library = await libraryFor(cx, spec.formula);
    const bindings = { ...library, ...Object.fromEntries([...operands, ...inputs]) };
    const { formula, results } = spec;
    const stream = await StreamJob.open(cx, formula, bindings, {
      ...options,
      available,
      results,
      taken: threadBytes(cx, options.memory),
    });
    // A pipe is kept for each binding that has yet to read it.
    for (const [name, source] of inputs)
      if (!stream.state.plan.used.has(name)) await source.close?.();
    return {
      stream,
      bindings,
      inputs,
      runPiece: (pass, known, piece) => stream.server.run(pass, known, piece),
      close: () => (stream.close(), closeFiles()),
    };
  } catch (error) {
    await closeFiles();
    throw error;
  }
}
