// Minifiers leave property names alone, since they cannot tell who else uses them. The source can.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import type { Plugin } from 'vite';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];
const NAMES = [...LETTERS, ...LETTERS.flatMap((a) => LETTERS.map((b) => a + b))];

function visit(node: ts.Node, action: (node: ts.Node) => void): void {
  action(node);
  ts.forEachChild(node, (child) => visit(child, action));
}

const declaresMember = (node: ts.Node): boolean =>
  ts.isClassElement(node) || ts.isParameterPropertyDeclaration(node, node.parent);

/** A literal may be a table that is read by key or sent to a worker, and so may a module. */
const mayBeReadByKey = (node: ts.Node): boolean =>
  ts.isObjectLiteralExpression(node.parent) ||
  ts.isExportSpecifier(node) ||
  !!(ts.getCombinedModifierFlags(node as ts.Declaration) & ts.ModifierFlags.Export);

/**
 * A short name for each class member that only our own `object.name` can reach. It leaves out any
 * that is also a string, a key, a name in `publicText`, or a member of the platform or of a package.
 */
export function shortNames(
  own: readonly ts.SourceFile[],
  foreign: readonly ts.SourceFile[],
  publicText: string,
): Map<string, string> {
  const members = new Set<string>();
  const uses = new Map<string, number>();
  const kept = new Set(publicText.match(/[\w$]+/g));
  for (const file of [...own, ...foreign]) {
    const isOwn = own.includes(file);
    visit(file, (node) => {
      if (isOwn && ts.isStringLiteralLike(node)) kept.add(node.text);
      const { name } = node as ts.NamedDeclaration;
      if (!name || !ts.isIdentifier(name)) return;
      const { text } = name;
      if (!isOwn) {
        if (declaresMember(node) || ts.isTypeElement(node)) kept.add(text);
      } else if (declaresMember(node)) members.add(text);
      else if (mayBeReadByKey(node)) kept.add(text);
      else if (ts.isPropertyAccessExpression(node)) uses.set(text, (uses.get(text) ?? 0) + 1);
    });
  }
  const free = NAMES.filter((name) => !kept.has(name) && !members.has(name) && !uses.has(name));
  const mostUsedFirst = [...members]
    .filter((name) => !kept.has(name))
    .sort((a, b) => (uses.get(b) ?? 0) - (uses.get(a) ?? 0));
  return new Map(mostUsedFirst.map((member, i) => [member, free[i]]));
}

/** Gives internal members short names, in all that the browser's `entries` import. */
export function shortMembers(entries: readonly string[], apiReports: readonly string[]): Plugin {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  const host = ts.createCompilerHost(options, true);
  const files = ts.createProgram(entries, options, host).getSourceFiles();
  const own = files.filter((file) => !file.isDeclarationFile);
  const foreign = files.filter(
    (file) => file.isDeclarationFile && !file.fileName.includes('/@types/node/'),
  );
  const publicText = apiReports.map((path) => readFileSync(path, 'utf8')).join('\n');
  const names = shortNames(own, foreign, publicText);
  const mangleCache = Object.fromEntries(names);
  const mangleProps = new RegExp(`^(${[...names.keys()].join('|').replaceAll('$', '\\$')})$`);
  return {
    name: 'short-members',
    enforce: 'post',
    transform(code, id) {
      if (!id.endsWith('.ts') || id.includes('/node_modules/')) return null;
      if (!own.some(({ fileName }) => resolve(fileName) === resolve(id))) {
        throw new Error(`${id} is bundled, but was not searched for names that must stay.`);
      }
      return transformSync(code, { mangleProps, mangleCache }).code;
    },
  };
}
