// Makes a shader note how many rounds each of its loops runs, and report at its end.
import type { KernelSource } from '../../backend.js';
import { freshPrefix, insertion, type Edit } from '../../wgsl/edits.js';
import { parse } from '../../wgsl/parser.js';
import { allStatements, entryPointOf, functionsOf, type Loop } from '../../wgsl/syntax.js';
import { workgroupNumber, wrapEntryPoint } from '../wrap-entry.js';
import { LOOP_REACHED } from './marks.js';

export interface CountedRounds {
  /** It uses names that the marks' recorder declares after `prefix`. */
  readonly source: KernelSource;
  readonly prefix: string;
  readonly loops: readonly Loop[];
}

/** A bare `loop` that starts with its test has not run a round until it has passed that. */
function roundStart({ condition, body, bodyStart }: Loop): number {
  const leaves = allStatements(body).find(
    (statement) =>
      statement.kind === 'if' &&
      body.slice(0, -1).includes(statement) &&
      allStatements(statement.arms).some(({ kind }) => kind === 'break'),
  );
  return !condition && leaves?.kind === 'if' ? leaves.end : bodyStart;
}

export function countRounds(source: KernelSource): CountedRounds {
  const module = parse(source.code);
  const prefix = freshPrefix(source.code, 'survey_');
  const loops = allStatements(functionsOf(module).flatMap(({ body }) => body)).filter(
    (statement) => statement.kind === 'loop',
  );
  const edits = loops.flatMap((loop, index): Edit[] => {
    const [round, seen] = [`${prefix}round${index}`, `${prefix}loop${index}`];
    return [
      insertion(loop.start, `var ${round} = 0u; ${seen} |= ${LOOP_REACHED}u; `),
      insertion(roundStart(loop), ` ${round}++; ${seen} |= ${round}; `),
    ];
  });
  const wrapped = wrapEntryPoint(module, entryPointOf(module, source.entryPoint), {
    prefix,
    edits,
    body: (call) => `${call} ${prefix}end(${workgroupNumber(prefix)});`,
  });
  return { source: { ...source, ...wrapped }, prefix, loops };
}
