// Catches packaging faults that tests of the source tree miss: installs lanework as a user would,
// into empty folders, and tries what a user would try first.
// The tarball is packed from the working tree, and the git URL gives the last commit.
//
//   npx tsx scripts/check-package.ts [tarball] [git]
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { adapterEnvironment } from './software-adapter.js';

const root = fileURLToPath(new URL('..', import.meta.url));

// npm passes its settings down, and a user's shell would have none of this project's.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|config_local_prefix)/.test(name),
    ),
  ),
  ...adapterEnvironment(),
};

const scratch = mkdtempSync(join(tmpdir(), 'lanework-package-'));
// TypeScript 5 has entries of its own in the package, so it is tried beside the current one.
const oldestTypeScript = mkdtempSync(join(scratch, 'typescript-'));

function run(cwd: string, command: string, ...args: string[]): string {
  const shell = process.platform === 'win32';
  const done = spawnSync(command, args, { cwd, env, shell, encoding: 'utf8', timeout: 600_000 });
  if (done.status === 0) return done.stdout;
  const output = done.error?.message ?? done.stdout + done.stderr;
  throw new Error(`${command} ${args.join(' ')} failed in ${cwd}:\n${output}`);
}

/** `--no` keeps npx from fetching a package of that name if the installed one is broken. */
const npx = (cwd: string, ...args: string[]): string => run(cwd, 'npx', '--no', '--', ...args);

function install(folder: string, ...args: string[]): void {
  writeFileSync(join(folder, 'package.json'), '{}');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);
}

function step(name: string, check: () => void): void {
  const started = performance.now();
  check();
  console.log(`ok  ${name} (${((performance.now() - started) / 1000).toFixed(1)} s)`);
}

const compilerIn = (folder: string): string => join(folder, 'node_modules/typescript/bin/tsc');

function checkTypes(folder: string): void {
  for (const [tsc, module, resolution] of [
    [compilerIn(root), 'nodenext', 'nodenext'],
    [compilerIn(oldestTypeScript), 'esnext', 'bundler'],
  ]) {
    // With no skipLibCheck and no ambient types, the declarations must stand by themselves.
    const compilerOptions = {
      module,
      moduleResolution: resolution,
      target: 'es2022',
      strict: true,
      noEmit: true,
      types: [],
    };
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({
        compilerOptions,
        files: ['types.mts', 'natural-types.mts', 'released-types.mts'],
      }),
    );
    run(folder, 'node', tsc);
  }
}

function checkCommand(folder: string, withGpu: boolean): void {
  const lanework = (...args: string[]): string => npx(folder, 'lanework', ...args);
  writeFileSync(join(folder, 'table.csv'), 'T\n10\n20\n30\n');
  lanework('eval', '5*lookup(T,arange(4))-3', 'T=table.csv', '-o', 'out.npy');
  const backend = withGpu ? ['--backend', 'gpu', '--dtype', 'float32'] : [];
  assert.equal(lanework('eval', 'x+1', 'x=out.npy', ...backend), '48\n98\n148\n48\n');

  const info = JSON.parse(lanework('info', '--json'));
  assert.equal(
    info.adapter !== null,
    withGpu,
    'an adapter is found just where webgpu is installed',
  );
  if (!withGpu) assert.match(info.advice.join(), /--include=optional/);
}

function checkInstall(label: string, source: string, withGpu: boolean): void {
  const folder = mkdtempSync(join(scratch, 'user-'));
  const omit = withGpu ? [] : ['--omit=optional'];
  const name = [label, ...omit].join(' ');
  step(`${name}: npm install`, () => {
    install(folder, ...omit, source);
    assert.equal(existsSync(join(folder, 'node_modules/webgpu')), withGpu);
    assert.ok(existsSync(join(folder, 'node_modules/lanework/LICENSE')));
  });
  cpSync(join(root, 'test/fixtures/package'), folder, { recursive: true });
  step(`${name}: imports and workers`, () =>
    run(folder, 'node', 'use.mjs', withGpu ? 'gpu' : 'cpu'),
  );
  step(`${name}: types`, () => checkTypes(folder));
  step(`${name}: npx lanework`, () => checkCommand(folder, withGpu));
  rmSync(folder, { recursive: true });
}

function checkTarball(): void {
  step('npm pack', () => run(root, 'npm', 'pack', '--pack-destination', scratch));
  const tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz'))!,
  );
  step('publint', () => npx(root, 'publint', 'run', '--strict', tarball));
  // .attw.json waives one rule: the package is ES modules only, so `require` is not offered.
  step('are-the-types-wrong', () => npx(root, 'attw', tarball));
  for (const withGpu of [true, false]) checkInstall('tarball', tarball, withGpu);
}

function checkGit(): void {
  const url = `git+${pathToFileURL(root).href.replace(/\/$/, '')}`;
  for (const withGpu of [true, false]) checkInstall('git URL', url, withGpu);
}

const checks = new Map([
  ['tarball', checkTarball],
  ['git', checkGit],
]);
try {
  const asked = process.argv.length > 2 ? process.argv.slice(2) : [...checks.keys()];
  assert.ok(
    asked.every((name) => checks.has(name)),
    'Usage: check-package.ts [tarball] [git]',
  );
  install(oldestTypeScript, 'typescript@5.7');
  for (const name of asked) checks.get(name)!();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
