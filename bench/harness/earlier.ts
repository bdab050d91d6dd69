// Builds an earlier commit of lanework, to be timed beside this one.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { repositoryPath } from './isolate.js';

/** The URL of its entry, or undefined if this clone lacks the commit. It uses today's packages. */
export function buildOf(revision: string): string | undefined {
  const cwd = repositoryPath('');
  const found = spawnSync(
    'git',
    ['rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`],
    { cwd },
  );
  if (found.status !== 0) return undefined;
  const commit = String(found.stdout).trim();
  const folder = repositoryPath(`.cache/commits/${commit}`);
  // It is written after the bundles.
  if (!existsSync(join(folder, 'dist/worker.js'))) {
    mkdirSync(folder, { recursive: true });
    const input = execFileSync('git', ['archive', commit], { cwd, maxBuffer: 2 ** 28 });
    execFileSync('tar', ['-x'], { cwd: folder, input });
    execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { cwd: folder });
  }
  return pathToFileURL(join(folder, 'dist/index.js')).href;
}
