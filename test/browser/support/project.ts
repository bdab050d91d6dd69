import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from 'vitest';

export const repository = fileURLToPath(new URL('../../../', import.meta.url));

/** A folder that lasts as long as the test file. */
export function temporaryFolder(): string {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'lanework-browser-')));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * A user's project: the files of `pages/`, and the packed package in `node_modules`. None of the
 * package's dependencies are there, so a browser entry that needed one would fail to build.
 */
export function userProject(): string {
  const project = temporaryFolder();
  beforeAll(() => {
    // npm 10 runs `prepare` despite --ignore-scripts, which would rebuild dist/ under other tests.
    const staging = join(project, '.staging');
    const manifest = JSON.parse(fs.readFileSync(join(repository, 'package.json'), 'utf8'));
    fs.cpSync(join(repository, 'dist'), join(staging, 'dist'), { recursive: true });
    fs.writeFileSync(join(staging, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    const shell = process.platform === 'win32';
    const options = { cwd: staging, encoding: 'utf8', shell } as const;
    const tarball = execFileSync('npm', ['pack', '--ignore-scripts', '--silent'], options).trim();

    const installed = join(project, 'node_modules/lanework');
    fs.mkdirSync(installed, { recursive: true });
    execFileSync('tar', ['-xzf', join(staging, tarball), '--strip-components=1', '-C', installed]);
    fs.rmSync(staging, { recursive: true });
    fs.cpSync(join(repository, 'test/browser/pages'), project, { recursive: true });
    fs.writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  });
  return project;
}
