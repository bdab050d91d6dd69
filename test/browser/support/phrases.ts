import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { repository } from './project.js';

const textsIn = (folder: string, keep: (file: string) => boolean): string =>
  readdirSync(join(repository, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.(ts|js|wgsl)$/.test(file) && keep(file))
    .map((file) => readFileSync(join(repository, folder, file), 'utf8'))
    .join('\n');

/**
 * Words, such as those of messages, that the browser's build has from these folders of src/ alone.
 * No minifier changes them, so they show whether a bundle holds that code.
 */
export function phrasesOnlyIn(folders: string[]): string[] {
  const isTheirs = (file: string) => folders.includes(file.split(sep)[0]);
  const others = textsIn('src', (file) => !isTheirs(file)) + textsIn('cpu-fallback', () => true);
  const built = textsIn('dist', (file) => file.startsWith('browser'));
  const phrases = new Set(textsIn('src', isTheirs).match(/[a-z]+( [a-z]+){3,}/g));
  return [...phrases].filter((text) => built.includes(text) && !others.includes(text));
}
