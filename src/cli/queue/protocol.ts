// What travels: a pass, a task for each of its pieces, and each piece's result. All of it is data,
// and is checked when it is read.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type { AnyArray } from '../../io/array.js';
import { quote } from '../../io/input.js';
import type { Piece } from '../../io/stream/pieces.js';
import { JobError } from '../exit.js';
import type { JobSpec } from '../job-spec.js';
import {
  checked,
  isBoolean,
  isCount,
  isText,
  listOf,
  malformed,
  matching,
  pairOf,
} from './checks.js';
import { pack, unpack } from './pack.js';
import { specFromJson, specToJson } from './spec-json.js';

/** Raise it when anything here changes, or the way in which a job is planned. */
const format = 1;
const { version } = createRequire(import.meta.url)('lanework/package.json') as { version: string };

export interface Pass {
  /** A digest of the job and its files. Results are kept under it. */
  readonly job: string;
  /** Its paths are relative to the root. */
  readonly spec: JobSpec;
  /** Each file's shared stamp, when the job began. */
  readonly files: readonly (readonly [name: string, stamp: string])[];
  readonly pass: number;
  readonly known: readonly AnyArray[];
}

export interface Task {
  /** Names the sender's record of the pass. Once that is gone, the task is withdrawn. */
  readonly passId: string;
  /** A digest of all that the result depends on. */
  readonly name: string;
  /** Set once the sender has failed to read the result from a file. */
  readonly throughRedis: boolean;
  readonly piece: Piece;
}

export interface PieceResult {
  readonly name: string;
  /** What the worker computes with, as far as that can change low bits. */
  readonly engine: string;
  readonly warnings: readonly string[];
  readonly arrays: readonly AnyArray[];
}

/** Digests become file names, so nothing else may pass for one. */
const isDigest = matching(/^[0-9a-f]{32}$/);

export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256').update(`${format} ${version}`);
  for (const part of parts) hash.update(`\n${part.length}\n`).update(part);
  return hash.digest('hex').slice(0, 32);
}

export const encodePass = ({ known, spec, ...rest }: Pass): Buffer =>
  pack({ ...rest, spec: specToJson(spec) }, known);

export function decodePass(bytes: Uint8Array): Pass {
  const { about, arrays } = unpack('the job', bytes);
  const pass = checked<Omit<Pass, 'known'>>('the job', about, {
    job: isDigest,
    spec: () => true,
    files: listOf(pairOf(isText, isText)),
    pass: isCount,
  });
  return { ...pass, spec: specFromJson(pass.spec), known: arrays };
}

export const encodePiece = ({ start, count, carries }: Piece): Buffer =>
  pack({ start, count }, carries);

export function encodeTask({ piece, ...rest }: Task): object {
  return { format, version, ...rest, piece: encodePiece(piece).toString('base64') };
}

export function decodeTask(json: unknown): Task {
  const { format: itsFormat, version: itsVersion, ...rest } = Object(json);
  if (typeof itsVersion !== 'string' || !isCount(itsFormat))
    throw malformed('the piece', 'version');
  if (itsFormat !== format || itsVersion !== version) {
    throw new JobError(
      `the job is from lanework ${quote(itsVersion)} (job format ${itsFormat}), and this worker is version "${version}" (job format ${format}). Use one version everywhere.`,
    );
  }
  const task = checked<Omit<Task, 'piece'> & { piece: string }>('the piece', rest, {
    passId: isDigest,
    name: isDigest,
    throughRedis: isBoolean,
    piece: isText,
  });
  const { about, arrays } = unpack('the piece', new Uint8Array(Buffer.from(task.piece, 'base64')));
  const rows = checked<Omit<Piece, 'carries'>>('the piece', about, {
    start: isCount,
    count: isCount,
  });
  return { ...task, piece: { ...rows, carries: arrays } };
}

export const encodeResult = ({ arrays, ...rest }: PieceResult): Buffer<ArrayBuffer> =>
  pack(rest, arrays);

export function decodeResult(name: string, bytes: Uint8Array): PieceResult {
  const { about, arrays } = unpack('a result', bytes);
  const rest = checked<Omit<PieceResult, 'arrays'>>('a result', about, {
    name: (value) => value === name,
    engine: isText,
    warnings: listOf(isText),
  });
  return { ...rest, arrays };
}
