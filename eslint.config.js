import { fileURLToPath, URL } from 'node:url';
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import ts from 'typescript-eslint';

const root = fileURLToPath(new URL('.', import.meta.url));

// Each may import only from the rows above it, so not from a neighbour in its own row.
const layers = [
  ['src/tensor', 'src/platform'],
  ['src/ir'],
  ['src/expr'],
  ['src/operations', 'src/plan'],
  ['src/formula', 'src/loops', 'src/schedule'],
  ['src/gpu', 'cpu-fallback'],
  ['src/runtime'],
  ['src/user-shader', 'src/pixels'],
  ['src/wgsl'],
  ['src/counters'],
  ['src/api'],
  ['src/extension'],
  ['src/shader-bench', 'src/io', 'src/signal', 'src/linalg'],
  ['src/cli'],
];

const zones = layers.flatMap((row, level) =>
  row.map((target) => ({
    target,
    from: layers
      .slice(level)
      .flat()
      .filter((folder) => folder !== target),
    message: 'Imports go one way: see the layers in eslint.config.js.',
  })),
);

export default ts.config(
  { ignores: ['**/dist/', '**/.cache/', '**/node_modules/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['test/fixtures/package/**/*.{js,cjs,cts}'],
    rules: { '@typescript-eslint/no-require-imports': 'off', 'no-undef': 'off' },
  },
  {
    files: ['src/**/*.ts', 'cpu-fallback/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true, includeTypes: true }],
      'import-x/no-restricted-paths': [
        'error',
        { basePath: root, zones: zones.filter(({ from }) => from.length > 0) },
      ],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
);
