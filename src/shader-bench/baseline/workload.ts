// A time can be compared with a baseline's only if both are of the same work.
import { LaneworkError } from '../../errors.js';
import { sizeOf } from '../../tensor/shape.js';
import type { EarlierGuesses } from '../assumptions.js';
import type { BenchReport, BenchResult, PassResult, ShaderSummary } from '../report.js';
import { keyOf, type Baseline, type SavedRow } from './parse.js';

type Uniforms = ShaderSummary['workload']['uniforms'];
type Geometry = Pick<PassResult, 'block' | 'grid'>;
type Launched = Pick<BenchResult, 'shader' | 'constants'> & { passes: readonly Geometry[] };

const hasWorkload = ({ shaders }: Baseline): boolean => shaders.some(({ workload }) => workload);

/** A run takes over its baseline's guesses, so that a better guess cannot make the two differ. */
export function earlierGuesses(baseline: Baseline, shader: number): EarlierGuesses {
  if (!hasWorkload(baseline)) return 'by name';
  const { uniforms = {}, guessed = [] } = baseline.shaders[shader]?.workload ?? {};
  return Object.fromEntries(Object.entries(uniforms).filter(([path]) => guessed.includes(path)));
}

function refuse({ name }: Baseline, differences: readonly string[]): void {
  if (differences.length === 0) return;
  throw new LaneworkError(
    'shape',
    `${name} was measured on another workload: ${differences.slice(0, 4).join('; ')}. ` +
      'Use the same settings, or save a new baseline.',
  );
}

/** Call it before the run, so that a mismatched baseline fails early. */
export function checkSameSize({ name, size }: Baseline, wanted: readonly number[]): void {
  const [old, now] = [size ?? wanted, wanted].map((dimensions) => [dimensions].flat().join('x'));
  if (old === now) return;
  throw new LaneworkError(
    'shape',
    `${name} was measured at size ${old}, and this run is at ${now}. Use the same size.`,
  );
}

/** An edit may add a variable or drop one, so only those that both have are compared. */
function differencesIn(kind: string, old: object, now: object): string[] {
  const current = new Map(Object.entries(now));
  return Object.entries(old).flatMap(([name, value]) => {
    const [was, is] = [value, current.get(name)].map((each) =>
      JSON.stringify(each)?.replace(/^["[]|["\]]$/g, ''),
    );
    return is === undefined || was === is ? [] : `the ${kind} ${name} was ${was}, and is ${is}`;
  });
}

/** The key in `uniforms` for another run's `key`. A pass may share a value, and an edit may rename a variable. */
function keyFor(uniforms: object, key: string): string | undefined {
  const memberOf = (path: string): string => path.replace(/(^|:)[^.:]*\./, '$1');
  const keys = Object.keys(uniforms);
  return [key, key.replace(/^\d+:/, '')]
    .flatMap((wanted) => [
      keys.find((each) => each === wanted),
      keys.find((each) => memberOf(each) === memberOf(wanted)),
    ])
    .find((found) => found !== undefined);
}

function uniformDifferences(old: Uniforms, now: Uniforms): string[] {
  const keys = new Set([...Object.keys(old), ...Object.keys(now)]);
  const [was, is] = [old, now].map((uniforms) =>
    Object.fromEntries(
      [...keys].flatMap((key) => {
        const own = keyFor(uniforms, key);
        return own === undefined ? [] : [[key, uniforms[own]]];
      }),
    ),
  );
  return differencesIn('uniform', was, is);
}

function differencesOf(old: Partial<ShaderSummary> | undefined, now: ShaderSummary): string[] {
  if (!old?.workload) return [];
  const { uniforms, contents, defines } = now.workload;
  const allDefines = Object.keys({ ...old.workload.defines, ...defines });
  const everyDefine = (given: Record<string, string>): object =>
    Object.fromEntries(
      allDefines.map((name) => [name, Object.hasOwn(given, name) ? given[name] : 'not set']),
    );
  return [
    ...(old.entryPoint === now.entryPoint
      ? []
      : [`it ran ${old.entryPoint}, and this runs ${now.entryPoint}`]),
    ...uniformDifferences(old.workload.uniforms, uniforms),
    ...differencesIn('buffer', old.workload.contents, contents),
    ...differencesIn('define', everyDefine(old.workload.defines), everyDefine(defines)),
  ];
}

export function checkSameInputs(baseline: Baseline, shaders: readonly ShaderSummary[]): void {
  refuse(
    baseline,
    shaders.flatMap((shader, at) => differencesOf(baseline.shaders[at], shader)),
  );
}

/** An edit of the workgroup size changes the grid, but leaves the invocations, up to rounding. */
function coversTheSame(old: Geometry, now: Geometry): boolean {
  if (`${old.block}` === `${now.block}`) return `${old.grid}` === `${now.grid}`;
  const least = ({ block, grid }: Geometry): number =>
    sizeOf(grid.map((count, axis) => (count - 1) * block[axis] + 1));
  const most = ({ block, grid }: Geometry): number => sizeOf(block) * sizeOf(grid);
  return least(old) <= most(now) && least(now) <= most(old);
}

const shown = ({ grid, block }: Geometry, other: Geometry): string =>
  grid.join('x') + (`${block}` === `${other.block}` ? '' : ` workgroups of ${block.join('x')}`);

function gridDifferences({ rows }: Baseline, launched: readonly Launched[]): string[] {
  const passesOf = ({ passes, block, grid, medianMs }: SavedRow): readonly Geometry[] =>
    passes ?? (block && grid && medianMs !== null ? [{ block, grid }] : []);
  const differences = launched.flatMap((row) => {
    const saved = rows.get(keyOf(row));
    return (saved ? passesOf(saved) : []).flatMap((old, place) => {
      const now = row.passes[place];
      return !now || coversTheSame(old, now)
        ? []
        : `the grid was ${shown(old, now)}, and is ${shown(now, old)}`;
    });
  });
  return [...new Set(differences)];
}

/** Grids that the same settings drew from the same size cover the same work, however they differ. */
export function checkSameGrids(
  baseline: Baseline,
  shaders: readonly ShaderSummary[],
  launched: readonly Launched[],
): void {
  const isDrawnAlike = ({ shader }: Launched): boolean => {
    const { perInvocation } = shaders[shader].workload;
    return (
      !!perInvocation &&
      `${perInvocation}` === `${baseline.shaders[shader]?.workload?.perInvocation}`
    );
  };
  const others = launched.filter((row) => !isDrawnAlike(row));
  if (hasWorkload(baseline)) refuse(baseline, gridDifferences(baseline, others));
}

/** What could not be checked, and so is not refused. */
export function workloadNotes(baseline: Baseline, { shaders, results }: BenchReport): string[] {
  const { name } = baseline;
  if (baseline.shaders.length === 0) return [];
  if (hasWorkload(baseline)) {
    const lone = shaders.flatMap(({ workload }, at) => {
      const both = [baseline.shaders[at]?.workload, workload].map((each) => ({
        ...each?.uniforms,
        ...each?.contents,
      }));
      return both.flatMap(Object.keys).filter((key) => both.some((each) => !keyFor(each, key)));
    });
    return lone.length > 0
      ? [`Only one of ${name} and this run has ${lone.join(', ')}, so those were not checked.`]
      : [];
  }
  const launched = results.flatMap((row) =>
    row.skipped === null ? { ...row, passes: row.passes ?? [row] } : [],
  );
  return [
    `${name} does not record its workload, so it cannot show that its uniforms and buffers were these. ` +
      'Uniforms were guessed by name alone, as they were for it. Save a new baseline, without this one, to have them checked.',
    ...gridDifferences(baseline, launched).map((text) => `${name} is of other work: ${text}.`),
  ];
}
