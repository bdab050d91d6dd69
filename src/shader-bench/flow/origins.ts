// What a value in a shader is made from. An origin is one of:
//
//   id.x, group.x, local, grid.x     A builtin: the global id, the workgroup's, the local one, the grid.
//   uniform:p.n, uniform:dims[0]     A uniform, or a part of one.
//   data:x, length:x                 The contents of a variable that invocations share; its length.
//   atomic                           The result of an atomic, which depends on who came first.
//   counter                          A variable that changes as a loop goes round.
//   scaled:id.y:p.n                  That uniform multiplies something of that origin.
//   scaled:split:p.n                 It divides a position, into a row and a column.
//   stretched                        A constant multiplies the global id.

export type Origins = ReadonlySet<string>;

export const none: Origins = new Set();

export const union = (...sets: Origins[]): Origins => new Set(sets.flatMap((set) => [...set]));

/** What follows `kind:` in each origin of that kind. */
export const named = (origins: Origins, kind: string): string[] =>
  [...origins].flatMap((each) => (each.startsWith(`${kind}:`) ? each.slice(kind.length + 1) : []));

/** These pass through memory and through conditions. The others describe a value's arithmetic. */
export const dataIn = (origins: Origins): Origins =>
  new Set([...origins].filter((origin) => origin === 'atomic' || origin.startsWith('data:')));

export const positionsIn = (origins: Origins): string[] =>
  [...origins].filter((origin) => /^(id|group|local)\b/.test(origin));

/** The uniform, if a value is made from one and from nothing else but constants. */
export function soleUniform(origins: Origins): string | undefined {
  return origins.size === 1 ? named(origins, 'uniform')[0] : undefined;
}

const builtinPaths: Record<string, string> = {
  global_invocation_id: 'id',
  global_invocation_index: 'id.x',
  workgroup_id: 'group',
  workgroup_index: 'group.x',
  num_workgroups: 'grid',
};

/** A path names a builtin or a uniform exactly, where an origin is only an ingredient. */
export function pathOfBuiltin(builtin: string): string | undefined {
  return (
    builtinPaths[builtin] ?? (/^(local|subgroup)_.*i(d|ndex)$/.test(builtin) ? 'local' : undefined)
  );
}

const lettersOf = (path: string): [string, string] | undefined => {
  const [, vector, letters = 'xyz'] = /^(id|group|grid)(?:\.(\w+))?$/.exec(path) ?? [];
  return vector ? [vector, letters] : undefined;
};

/** `part` is `.member` or `[3]`. */
export function extendPath(path: string, part: string): string {
  if (path === 'local') return path;
  const [vector, letters] = lettersOf(path) ?? [];
  if (!letters) return path + part;
  const places = [...part.replace(/\W/g, '')].map((letter) => 'xyzwrgba0123'.indexOf(letter) % 4);
  return `${vector}.${places.map((place) => letters[place]).join('')}`;
}

export function originsOfPath(path: string): Origins {
  const [vector, letters] = lettersOf(path) ?? [];
  return new Set(letters ? [...letters].map((letter) => `${vector}.${letter}`) : [path]);
}

/** Whether `path` is `whole` or a part of it. */
export const isWithin = (path: string, whole: string): boolean =>
  path.startsWith(whole) && /^($|[.[])/.test(path.slice(whole.length));

export const overlaps = (a: string, b: string): boolean => isWithin(a, b) || isWithin(b, a);
