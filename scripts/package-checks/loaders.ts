// Loads the installed package in Node, by import and by require, and under Jest.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { install, run, runWith } from './commands.js';

/** The back end that a program should find: 'gpu' if it can resolve `webgpu`. */
export type Side = 'cpu' | 'gpu';

/** A program that awaits something lost also exits with 0, so each says when it is done. */
export function runToEnd(folder: string, ...args: string[]): void {
  assert.equal(run(folder, 'node', ...args), 'done', `${args.join(' ')} stopped early`);
}

export function checkNode(folder: string, side: Side): void {
  // As in Node before 20.19, which has no such flag.
  const asOlderNode = ['--no-experimental-require-module'].filter((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  runToEnd(folder, 'use.mjs', side);
  runToEnd(folder, 'use.cjs', side);
  runToEnd(folder, ...asOlderNode, 'use.cjs', side);
  runToEnd(folder, ...asOlderNode, 'both-builds.mjs', side);
}

/** As a devDependency, its 300 packages would slow `npm ci` and every install from a git URL. */
export function installJest(folder: string): void {
  install(folder, '--ignore-scripts', 'jest@30.5.2', 'jest-environment-jsdom@30.5.2');
}

export function checkJest(jestFolder: string, folder: string, side: Side): void {
  const modules = join(jestFolder, 'node_modules');
  // In band, the files share one process, and so one Dawn.
  const jest = ['node', join(modules, 'jest/bin/jest.js'), '--runInBand', '--no-cache'];
  for (const flags of [[], ['--env', join(modules, 'jest-environment-jsdom')]]) {
    const { stderr } = runWith({ SIDE: side }, folder, [...jest, ...flags]);
    assert.doesNotMatch(stderr, /did not exit|torn down/);
  }
}
