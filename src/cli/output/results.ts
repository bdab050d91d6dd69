// Writes the results of `lanework eval`. No file replaces its target until all are complete.
import { LaneworkError } from '../../errors.js';
import type { Explanation } from '../../index.js';
import type { ResultRows } from '../../io/stream-types.js';
import { showBytes } from '../../io/input.js';
import { bytesFor } from '../../io/stream/placeholders.js';
import { checkExact, type Written, writtenDType } from '../../io/written.js';
import type { Format } from '../eval-flags.js';
import { JobError, reportFailure } from '../exit.js';
import { type Parts, print } from '../standard-output.js';
import { PendingFile } from '../write-file.js';
import { checkResultShape, delimiters, type Destination, isTable, nameOf } from './destinations.js';
import * as encoders from './encoders.js';

const jsonVersion = 1;
/** What encoding a whole array holds: the file, and for some formats that again, compressed. */
const copiesToEncode = (format: Format): number => (format === 'npz' || format === 'png' ? 2 : 1);
/** A result that comes in pieces is also held as those, and as one array. */
const copiesToJoin = 2;
/** So little fits in what the process may take beyond its limit. */
const uncountedBytes = 2 ** 24;

export interface OutputOptions {
  /** Set for --json. */
  readonly json?: { explain?: Explanation };
  /** The memory that the job leaves. */
  spareBytes?(): number;
  /** Called before anything goes to standard output. */
  beforePrinting?(): void;
}

interface Output {
  readonly to: Destination;
  file?: PendingFile;
  encoder?: encoders.Encoder;
  dtype?: string;
  shape?: number[];
  /** With --json on standard output: the length was unknown when the data began. */
  owesShape?: boolean;
}

async function encodeWhole(to: Destination, format: Format, array: Written): Promise<Parts> {
  const name = nameOf(to);
  checkResultShape(to, array.shape);
  if (format === 'png') return [(await import('../../io/png/encode.js')).pngBytes(name, array)];
  if (format === 'ply') return [(await import('../../io/ply.js')).plyBytes(name, array)];
  if (format === 'arrow') return (await import('../../io/arrow/encode.js')).arrowParts(name, array);
  const member = to.result || 'arr_0';
  if (format === 'npz')
    return [(await import('../../io/npy/npz.js')).npzBytes([[member, array]], true)];
  const { safetensorsParts } = await import('../../io/safetensors/encode.js');
  return safetensorsParts(name, Object.fromEntries([[member, array]]));
}

const withoutBraces = (fields: object): string => JSON.stringify(fields).slice(1, -1);

export class Results {
  readonly #outputs: readonly Output[];

  constructor(
    destinations: readonly Destination[],
    private readonly options: OutputOptions,
  ) {
    this.#outputs = destinations.map((to) => ({ to }));
    process.stdout.prependListener('error', this.#failIfFilesAreLost);
  }

  async write(rows: ResultRows): Promise<void> {
    if (rows.int64) checkExact(rows.data);
    for (const output of this.#outputs.filter(({ to }) => to.result === rows.name)) {
      output.encoder ??= await this.#begin(output, rows);
      output.shape = rows.shape.map((length, axis) => (axis === 0 ? rows.start + length : length));
      await output.encoder.add(rows);
    }
  }

  async finish(): Promise<void> {
    for (const { encoder, shape } of this.#outputs) await encoder!.end(shape!);
    for (const { file } of this.#outputs) await file?.flush();
    for (const { file } of this.#outputs) await file?.replaceTarget();
    process.stdout.off('error', this.#failIfFilesAreLost);
    if (this.options.json) await this.#print([this.#jsonEnding()]);
  }

  async close(): Promise<void> {
    process.stdout.off('error', this.#failIfFilesAreLost);
    for (const { file } of this.#outputs) await file?.close();
  }

  /** A closed pipe ends the command, which is no success while there are files to write. */
  readonly #failIfFilesAreLost = ({ code }: NodeJS.ErrnoException): void => {
    const paths = this.#outputs.flatMap(({ to }) => to.path ?? []);
    if (code !== 'EPIPE' || paths.length === 0) return;
    const problem = `standard output was closed before ${paths.join(', ')} could be written.`;
    process.exit(reportFailure(new JobError(problem)));
  };

  readonly #print = (parts: Parts): Promise<void> => {
    this.options.beforePrinting?.();
    return print(parts);
  };

  async #begin(output: Output, first: ResultRows): Promise<encoders.Encoder> {
    const { to } = output;
    const { format, path } = to;
    checkResultShape(to, first.wholeShape);
    output.dtype = writtenDType(first);
    let sink: encoders.Sink = { write: this.#print };
    if (path) {
      const { write, overwriteStart, canSeek } = (output.file = await PendingFile.open(path));
      sink = canSeek ? { write, overwriteStart } : { write };
    }
    if (!format) return this.#beginPlain(output, sink, first);
    if (format === 'npy') return encoders.npyEncoder(sink, first);
    if (format === 'json') return encoders.jsonEncoder(sink, '\n');
    if (isTable(format)) return encoders.tableEncoder(sink, delimiters[format]);

    const copies = copiesToEncode(format) + (encoders.isWhole(first) ? 0 : copiesToJoin);
    const check = (bytes: number): void => this.#checkHeld(to, copies * bytes);
    const length = first.wholeShape[0];
    if (length) check(bytesFor(first.shape.with(0, length), first.dtype));
    return encoders.wholeEncoder(sink, first, (array) => encodeWhole(to, format, array), check);
  }

  async #beginPlain(
    output: Output,
    sink: encoders.Sink,
    first: ResultRows,
  ): Promise<encoders.Encoder> {
    const { json } = this.options;
    if (json) {
      output.owesShape = first.wholeShape.includes(null);
      const shape = output.owesShape ? undefined : first.wholeShape;
      const fields = { version: jsonVersion, shape, dtype: output.dtype, ...json };
      await sink.write([`{${withoutBraces(fields)},"data":`]);
      return encoders.jsonEncoder(sink, '');
    }
    if (first.shape.length === 0) return encoders.scalarEncoder(sink);
    const { isTTY, columns } = process.stdout;
    if (isTTY) return encoders.abridgedEncoder(sink, first, columns || 80);
    return encoders.tableEncoder(sink, '\t');
  }

  #checkHeld(to: Destination, needed: number): void {
    if (needed <= Math.max(this.options.spareBytes?.() ?? Infinity, uncountedBytes)) return;
    const problem = `${to.format} is written whole, which would need ${showBytes(needed)} of memory or more.`;
    throw new LaneworkError(
      'limit',
      `${nameOf(to)}: ${problem} .npy and text are written in pieces.`,
    );
  }

  /** All of the JSON, or what follows its data. */
  #jsonEnding(): string {
    const summary = ({ shape, dtype, to }: Output): object => ({ shape, dtype, output: to.path });
    const printed = this.#outputs.find(({ to }) => !to.path);
    const main = printed ?? this.#outputs.find(({ to }) => to.result === '');
    const named = this.#outputs.filter(({ to }) => to.result !== '' && to.path);
    const outputs =
      named.length > 0
        ? named.map((each) => ({ name: each.to.result, ...summary(each) }))
        : undefined;
    if (!printed) {
      const fields = { version: jsonVersion, ...(main && summary(main)), ...this.options.json };
      return `${JSON.stringify({ ...fields, outputs })}\n`;
    }
    const rest = withoutBraces({ shape: printed.owesShape ? printed.shape : undefined, outputs });
    return `${rest && `,${rest}`}}\n`;
  }
}
