// Installs, into .cache/runtimes/, what `npm run test:runtimes` runs on. Firefox is the system's.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installed, loaderFolder, packages, type Package } from './runtimes/installed.js';

function run(command: string, args: string[]): void {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (error) throw new Error(`${command} did not start. Install it, and put it on PATH.`);
  if (status !== 0) throw new Error(`"${command} ${args.join(' ')}" failed.`);
}

function install(name: Package): void {
  const [source, folder] = [packages[name], installed(name)];
  // Written last, so that an install that was cut short is done again.
  const receipt = installed(name, 'installed.json');
  const wanted = JSON.stringify(source);
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === wanted) return;

  rmSync(folder, { recursive: true, force: true });
  if ('conda' in source) {
    const channel = ['--override-channels', '-c', 'conda-forge'];
    run('micromamba', ['create', '-q', '-y', '-p', folder, ...channel, ...source.conda]);
  } else {
    mkdirSync(folder, { recursive: true });
    run('npm', ['install', '--prefix', folder, '--no-audit', '--no-fund', ...source.npm]);
  }
  if (name === 'lavapipe') {
    mkdirSync(loaderFolder);
    symlinkSync('../lib/libvulkan.so.1', join(loaderFolder, 'libvulkan.so.1'));
  }
  writeFileSync(receipt, wanted);
}

for (const name of Object.keys(packages) as Package[]) {
  try {
    install(name);
    console.log(`${name} is installed.`);
  } catch (error) {
    console.error(`${name} is not installed: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
