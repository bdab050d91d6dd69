import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import ts from 'typescript-eslint';

/** Forbids `folder` to import from the named layers. */
const layer = (folder, ...forbidden) => ({
  files: [`${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: forbidden.map((name) => ({ regex: `^\\.\\./(.*/)?${name}/` })) },
    ],
  },
});

export default ts.config(
  { ignores: ['**/dist/', '**/.cache/', '**/node_modules/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts', 'cpu-fallback/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  layer('src/tensor', 'ir', 'expr', 'plan', 'schedule', 'gpu', 'cpu-fallback', 'runtime', 'api'),
  layer('src/ir', 'expr', 'plan', 'schedule', 'gpu', 'cpu-fallback', 'runtime', 'api'),
  layer('src/expr', 'plan', 'schedule', 'gpu', 'cpu-fallback', 'runtime', 'api'),
  layer('src/plan', 'schedule', 'gpu', 'cpu-fallback', 'runtime', 'api'),
  layer('src/schedule', 'gpu', 'cpu-fallback', 'runtime', 'api'),
  layer('src/gpu', 'cpu-fallback', 'runtime', 'api'),
  layer('cpu-fallback', 'gpu', 'runtime', 'api'),
  layer('src/runtime', 'api'),
);
