// The constants of each row of a sweep. An override goes to the pipeline, and a `const` or a literal
// workgroup size is written into the text.
import { LaneworkError } from '../errors.js';
import { checkConstant, hasDefault, type Constants } from '../user-shader/constants.js';
import { blockOverrides, completeConstants } from '../user-shader/launch.js';
import type { BenchEnv } from './env.js';
import { reflectPasses, type LoadedShader, type Variant } from './loaded-shader.js';
import { withConstants } from './source/constants.js';

export interface RowPlan {
  /** All that were set, for the report. */
  constants: Constants;
  overrides: Constants;
  /** Or why the rewritten text cannot be read. */
  variant: Variant | string;
}

/** For a workgroup size that the shader leaves open. It suits every GPU vendor. */
const defaultInvocations = 64;

const isOverride = ({ reflections }: LoadedShader, name: string): boolean =>
  reflections[0].declarations.get(name)?.kind === 'override';

const declares = (loaded: LoadedShader, name: string): boolean =>
  isOverride(loaded, name) || loaded.rewritable.includes(name);

const pick = (constants: Constants, wanted: (name: string) => boolean): Constants =>
  Object.fromEntries(Object.entries(constants).filter(([name]) => wanted(name)));

function unknownConstant(loaded: LoadedShader, name: string): LaneworkError {
  const overrides = [...loaded.reflections[0].declarations.keys()].filter((key) =>
    isOverride(loaded, key),
  );
  const consts = loaded.rewritable.filter((key) => !key.startsWith('workgroup_size'));
  const list = (kind: string, keys: string[]): string =>
    keys.length > 0 ? `Its ${kind} are ${keys.join(', ')}. ` : '';
  return new LaneworkError(
    'shader',
    `${loaded.label} has no override named ${name}. ${list('overrides', overrides)}` +
      `${list('consts', consts)}The name workgroup_size sets the size in @workgroup_size.`,
  );
}

/** A constant that is set for both shaders of a comparison need only be declared by one. */
export function checkConstants(
  { notes }: BenchEnv,
  shaders: readonly LoadedShader[],
  rows: readonly Constants[],
): void {
  for (const [name, value] of rows.flatMap((row) => Object.entries(row))) {
    if (!shaders.some((loaded) => declares(loaded, name))) throw unknownConstant(shaders[0], name);
    for (const { label, reflections } of shaders.filter((loaded) => isOverride(loaded, name))) {
      checkConstant(label, reflections[0].declarations, name, value);
      if (reflections.some(({ overrides }) => overrides.some((each) => each.name === name)))
        continue;
      notes.add(
        `${label}: ${reflections[0].entryPoint} does not use ${name}, so its value changes nothing.`,
      );
    }
  }
}

function rewrite(loaded: LoadedShader, values: Constants): Variant | string {
  const { label, passes } = loaded;
  if (Object.keys(values).length === 0) return loaded;
  const wgsl = withConstants(
    label,
    loaded.wgsl,
    passes.map(({ entryPoint }) => entryPoint),
    values,
  );
  try {
    return { wgsl, reflections: reflectPasses(label, wgsl, passes) };
  } catch (error) {
    if (error instanceof LaneworkError) return error.message;
    throw error;
  }
}

function completeOverrides(
  { spell }: BenchEnv,
  { reflections }: Variant,
  given: Constants,
): Constants {
  const sides = reflections.flatMap(blockOverrides);
  const unset = reflections
    .flatMap(({ overrides }) => overrides.filter((override) => !hasDefault(override)))
    .map(({ name }) => name)
    .filter((name) => !sides.includes(name) && !Object.hasOwn(given, name));
  if (unset.length === 0) {
    return reflections.reduce(
      (known, each) => completeConstants(each, known, defaultInvocations),
      given,
    );
  }
  const names = [...new Set(unset)];
  throw new LaneworkError(
    'shader',
    `${reflections[0].label}: ${names.length > 1 ? `the overrides ${names.join(', ')} have` : `the override ${names[0]} has`} no default. Give ${names.map(spell.constant).join(' ')}.`,
  );
}

/** One for each combination. Precedence: the sweep, then the shader's own, then the shared. */
export function planRows(env: BenchEnv, loaded: LoadedShader, shared: Constants): RowPlan[] {
  const variants = new Map<string, Variant | string>();
  return env.settings.combinations.map((swept) => {
    const given = pick({ ...shared, ...loaded.constants, ...swept }, (name) =>
      declares(loaded, name),
    );
    const rewritten = pick(given, (name) => !isOverride(loaded, name));
    const key = JSON.stringify(rewritten);
    const variant = variants.get(key) ?? rewrite(loaded, rewritten);
    variants.set(key, variant);
    const set = pick(given, (name) => isOverride(loaded, name));
    const overrides = typeof variant === 'string' ? set : completeOverrides(env, variant, set);
    return { constants: { ...given, ...overrides }, overrides, variant };
  });
}
