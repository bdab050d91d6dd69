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
