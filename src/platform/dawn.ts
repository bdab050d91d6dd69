// The CommonJS build replaces this file with dawn.commonjs.ts.

// Dawn's instance must stay referenced while any device lives, and one serves every context.
let instance: GPU | undefined;

/** Bundlers leave this alone. A constant would not do, since our own build would inline it. */
const importAtRunTime = (name: string): Promise<{ create(options: string[]): GPU }> =>
  import(/* webpackIgnore: true */ /* @vite-ignore */ name);

export async function openDawn(options: string[]): Promise<GPU> {
  const { create } = await importAtRunTime('webgpu');
  return (instance ??= create(options));
}
