// Catches packaging faults that tests of the source tree miss: installs lanework as a user would,
// into empty folders, and tries what a user would try first.
// The tarball is packed from the working tree, and the git URL gives the last commit.
//
//   npx tsx scripts/check-package.ts [tarball] [git]
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkBundlers } from './package-checks/bundlers.js';
import { install, npx, root, run, step } from './package-checks/commands.js';
import { checkJest, checkNode, installJest } from './package-checks/loaders.js';

const scratch = mkdtempSync(join(tmpdir(), 'lanework-package-'));
// TypeScript 5 has entries of its own in the package, so it is tried beside the current one.
const oldestTypeScript = mkdtempSync(join(scratch, 'typescript-'));
const jest = mkdtempSync(join(scratch, 'jest-'));

const compilerIn = (folder: string): string => join(folder, 'node_modules/typescript/bin/tsc');

function checkTypes(folder: string): void {
  const imported = ['types.mts', 'natural-types.mts', 'released-types.mts'];
  for (const [tsc, module, resolution, ...files] of [
    [compilerIn(root), 'nodenext', 'nodenext', ...imported],
    [compilerIn(oldestTypeScript), 'esnext', 'bundler', ...imported],
    // Under node16, CommonJS may not require an ES module.
    [compilerIn(root), 'node16', 'node16', 'required-types.cts'],
    [compilerIn(oldestTypeScript), 'node16', 'node16', 'required-types.cts'],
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
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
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

async function checkInstall(label: string, source: string, withGpu: boolean): Promise<void> {
  const folder = mkdtempSync(join(scratch, 'user-'));
  const omit = withGpu ? [] : ['--omit=optional'];
  const name = [label, ...omit].join(' ');
  await step(`${name}: npm install`, () => {
    install(folder, ...omit, source);
    assert.equal(existsSync(join(folder, 'node_modules/webgpu')), withGpu);
    assert.ok(existsSync(join(folder, 'node_modules/lanework/LICENSE')));
  });
  cpSync(join(root, 'test/fixtures/package'), folder, { recursive: true });
  const side = withGpu ? 'gpu' : 'cpu';
  await step(`${name}: import and require`, () => checkNode(folder, side));
  await step(`${name}: types`, () => checkTypes(folder));
  await step(`${name}: npx lanework`, () => checkCommand(folder, withGpu));
  // Both sources give the same files, so one is enough for the slow checks.
  if (label === 'tarball') await step(`${name}: Jest`, () => checkJest(jest, folder, side));
  if (label === 'tarball' && withGpu) await step(`${name}: bundlers`, () => checkBundlers(folder));
  rmSync(folder, { recursive: true });
}

async function checkTarball(): Promise<void> {
  await step('npm pack', () => run(root, 'npm', 'pack', '--pack-destination', scratch));
  const tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz'))!,
  );
  await step('publint', () => npx(root, 'publint', 'run', '--strict', tarball));
  // .attw.json leaves out worker.js, which is a file to serve and not a module to load.
  await step('are-the-types-wrong', () => npx(root, 'attw', tarball));
  await step('npm install jest', () => installJest(jest));
  for (const withGpu of [true, false]) await checkInstall('tarball', tarball, withGpu);
}

async function checkGit(): Promise<void> {
  const url = `git+${pathToFileURL(root).href.replace(/\/$/, '')}`;
  for (const withGpu of [true, false]) await checkInstall('git URL', url, withGpu);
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
  for (const name of asked) await checks.get(name)!();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
