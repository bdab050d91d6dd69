import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  findBrowser,
  findSwiftShaders,
  swiftShaderManifest,
} from '../scripts/installed-chromium.js';
import { temporaryFolder } from './browser/support/project.js';

const machines = temporaryFolder();
let count = 0;

/** An empty file system whose `PATH` is `first` and then `bin`. */
function machine() {
  const root = join(machines, String(count++));
  function place(path: string): string {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  }
  function write(path: string, text: string, mode?: number): string {
    writeFileSync(place(path), text, { mode });
    return place(path);
  }
  return {
    env: { PATH: [join(root, 'first'), join(root, 'bin')].join(delimiter) },
    write,
    program: (path: string, status = 0) => write(path, `#!/bin/sh\nexit ${status}\n`, 0o755),
    link: (path: string, target: string) => symlinkSync(target, place(path)),
    swiftShader: (folder: string) => dirname(write(join(folder, swiftShaderManifest), '{}')),
  };
}

// The fake browsers are shell scripts.
describe.skipIf(process.platform === 'win32')('the search for an installed browser', () => {
  test('finds nothing on a bare machine', () => {
    for (const env of [machine().env, {}]) {
      expect(findBrowser(env)).toBeUndefined();
      expect(findSwiftShaders(env)).toEqual([]);
    }
  });

  test('takes CHROME_PATH first, even if it is wrong, unless it is empty', () => {
    const { env, program } = machine();
    const onPath = program('bin/chromium');
    for (const CHROME_PATH of [program('opt/browser'), `${onPath}-missing`]) {
      expect(findBrowser({ ...env, CHROME_PATH })).toBe(CHROME_PATH);
      expect(findSwiftShaders({ ...env, CHROME_PATH })).toEqual([]);
    }
    expect(findBrowser({ ...env, CHROME_PATH: '' })).toBe(onPath);
  });

  test('goes by name, and then by place on PATH', () => {
    const { env, program } = machine();
    const worstFirst = [
      'first/chrome',
      'bin/google-chrome-stable',
      'first/google-chrome',
      'bin/chromium-browser',
      'bin/chromium',
      'first/chromium',
    ];
    for (const path of worstFirst) {
      const added = program(path);
      expect(findBrowser(env)).toBe(added);
    }
  });

  test('passes over a stub, a file that is not executable and a broken link', () => {
    const { env, program, write, link } = machine();
    link('first/chromium', 'missing');
    write('bin/chromium', '');
    program('bin/chromium-browser', 1);
    expect(findBrowser(env)).toBeUndefined();
    const chrome = program('bin/chrome');
    expect(findBrowser(env)).toBe(chrome);
  });

  test("lists each SwiftShader once: CHROME_PATH's, a wrapper script's, a link's", () => {
    const { env, program, link, swiftShader } = machine();
    const CHROME_PATH = program('own/browser');
    program('bin/chromium');
    const chrome = program('opt/chrome/google-chrome');
    link('bin/google-chrome', chrome);
    link('bin/google-chrome-stable', chrome);
    const folders = ['own', 'lib/chromium', 'opt/chrome'].map(swiftShader);
    expect(findSwiftShaders({ ...env, CHROME_PATH })).toEqual(folders);
  });

  test('keeps a browser that has no SwiftShader', () => {
    const { env, program } = machine();
    const browser = program('bin/chromium');
    expect(findBrowser(env)).toBe(browser);
    expect(findSwiftShaders(env)).toEqual([]);
  });
});
