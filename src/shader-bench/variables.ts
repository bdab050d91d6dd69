// The variables of all of a shader's passes, sorted by how each gets its contents.
import type { TextureVariable } from '../user-shader/handles.js';
import type { BufferType } from '../user-shader/layout.js';
import type { Variable } from '../user-shader/reflect.js';
import type { Variant } from './loaded-shader.js';
import { isParameter } from './parameters.js';
import type { Settings } from './settings.js';

export interface Variables {
  /** Uniforms, and storage variables that serve as them. */
  parameters: Variable[];
  arrays: Variable[];
  textures: TextureVariable[];
}

/** A variable that holds uniforms, or the members of one that do. */
export interface UniformHolder {
  name: string;
  type: BufferType;
}

type Named = Pick<Variable, 'name' | 'group' | 'binding'>;

function merged<T extends Variable | TextureVariable>(uses: readonly T[]): T[] {
  const byName = new Map<string, T>();
  for (const use of uses) {
    const known = byName.get(use.name) ?? use;
    const filtered = 'filtered' in use && use.filtered ? { filtered: true } : {};
    byName.set(use.name, {
      ...known,
      ...filtered,
      reads: known.reads || use.reads,
      writes: known.writes || use.writes,
    });
  }
  return [...byName.values()];
}

export function variablesOf({ reflections }: Variant, { buffers }: Settings): Variables {
  const all = merged(reflections.flatMap(({ variables }) => variables));
  const parameters = all.filter((variable) => isParameter(variable) && !buffers.has(variable.name));
  return {
    parameters,
    arrays: all.filter((variable) => !parameters.includes(variable)),
    textures: merged(reflections.flatMap(({ textures }) => textures)),
  };
}

/** Pairs variables with another shader's: by name, and those left over by group and binding. */
export function pairNames(mine: readonly Named[], theirs: readonly Named[]): Map<string, string> {
  const pairs = new Map<string, string>();
  const free = new Set(theirs);
  const rules = [
    (a: Named, b: Named) => a.name === b.name,
    (a: Named, b: Named) => a.group === b.group && a.binding === b.binding,
  ];
  for (const same of rules) {
    for (const variable of mine.filter(({ name }) => !pairs.has(name))) {
      const other = [...free].find((each) => same(each, variable));
      if (other && free.delete(other)) pairs.set(variable.name, other.name);
    }
  }
  return pairs;
}
