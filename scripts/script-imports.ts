// The source imports its worker and its shaders as text. These Vite plugins make that work, for the
// build and for the tests alike.
import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import type { Plugin } from 'vite';

/** One module and its imports as a classic script. */
export function bundleScript(path: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [path],
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    write: false,
  });
  return outputFiles[0].text;
}

/**
 * Makes `import text from './file.ts?script'` the bundled source of that file. A worker shipped as
 * a string survives every user's bundler and minifier.
 */
export function scriptImports(): Plugin {
  return {
    name: 'script-imports',
    enforce: 'pre',
    load(id) {
      if (!id.endsWith('?script')) return null;
      return `export default ${JSON.stringify(bundleScript(id.slice(0, -'?script'.length)))};`;
    },
  };
}

/** Leaves the shaders' indents and comment lines out of the bundle. A trailing comment can be a directive. */
export function compactShaders(): Plugin {
  return {
    name: 'compact-shaders',
    enforce: 'pre',
    load(id) {
      if (!id.endsWith('.wgsl?raw')) return null;
      const text = readFileSync(id.slice(0, -'?raw'.length), 'utf8').replaceAll('\r', '');
      return `export default ${JSON.stringify(text.replace(/^ *\/\/.*\n|^ +/gm, ''))};`;
    },
    // The generator has WGSL in template strings, and indents what it writes afresh.
    transform(code, id) {
      if (!/\/src\/gpu\/wgsl\/.*\.ts$/.test(id)) return null;
      return { code: code.replace(/^ +/gm, ''), map: null };
    },
  };
}
