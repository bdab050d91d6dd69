// The entry of `webgpu` is an ES module, which Jest can neither require nor import. So this loads
// the addon behind it, whose path is known since package.json pins the version.
import { createRequire } from 'node:module';

// Dawn's instance must stay referenced while any device lives. Jest drops this module after each
// test file, but keeps the addon, so the addon holds it.
const instance = Symbol.for('lanework.dawn');

export async function openDawn(options: string[]): Promise<GPU> {
  const { platform, arch } = process;
  const folder = `${platform}-${platform === 'darwin' ? 'universal' : arch}`;
  const addon = createRequire(__filename)(`webgpu/dist/${folder}/dawn.node`);
  return (addon[instance] ??= addon.create(options) as GPU);
}
