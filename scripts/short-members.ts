// Short names for internal members, in the browser's build.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import type { Plugin } from 'vite';
import { declaresMember, exposedNames, nameOf, visit } from './renamable.js';

/** The commonest in minified code come first, since gzip gives those the shortest codes. */
const LETTERS = [...'etnriaoslcudpfhmgybvxwkEATSMCIjNzRDPLOBFqUWGHVKYXJQZ'];
const PAIRS = LETTERS.flatMap((a, i) => LETTERS.map((b, j) => ({ name: a + b, rank: i + j })));
const NAMES = [...LETTERS, ...PAIRS.sort((a, b) => a.rank - b.rank).map(({ name }) => name)];

/**
 * The language calls some members itself, and a package's objects can lie deep in ours, so all their
 * names stay. The DOM has most plain words, so one of its names stays only where the types say so.
 */
const keepsAllNames = ({ isDeclarationFile, fileName }: ts.SourceFile): boolean =>
  isDeclarationFile && !/\/@types\/node\/|\/lib\.(dom|webworker)\./.test(fileName);

/** The shortest names go to the code that every page fetches. */
const weightOf = ({ fileName }: ts.SourceFile): number =>
  /src\/(shader-bench|counters|wgsl|user-shader|pixels|signal|linalg|io)\//.test(fileName)
    ? 0.01
    : 1;

/**
 * A short name for each member of our classes and types that only our own `object.name` can reach.
 * `outside` is code that is built apart, and so expects the long names.
 */
export function shortNames(program: ts.Program, outside: readonly string[]): Map<string, string> {
  const own = program.getSourceFiles().filter((file) => !file.isDeclarationFile);
  const kept = exposedNames(program.getTypeChecker(), own);
  const others = outside.map((text) => ts.createSourceFile('', text, ts.ScriptTarget.Latest, true));
  for (const file of [...program.getSourceFiles().filter(keepsAllNames), ...others]) {
    visit(file, (node) => {
      const isUse = ts.isPropertyAccessExpression(node) || ts.isBindingElement(node);
      if (isUse || declaresMember(node)) kept.add(nameOf(node)!);
      if (others.includes(file) && ts.isStringLiteralLike(node)) kept.add(node.text);
    });
  }

  const members = new Set<string>();
  const uses = new Map<string, number>();
  for (const file of own) {
    visit(file, (node) => {
      const name = nameOf(node);
      if (name && declaresMember(node)) members.add(name);
      if (name && (ts.isPropertyAccessExpression(node) || ts.isObjectLiteralElement(node)))
        uses.set(name, (uses.get(name) ?? 0) + weightOf(file));
    });
  }
  const free = NAMES.filter((name) => !kept.has(name) && !members.has(name) && !uses.has(name));
  const mostUsedFirst = [...members]
    .filter((name) => !kept.has(name))
    .sort((a, b) => (uses.get(b) ?? 0) - (uses.get(a) ?? 0));
  return new Map(mostUsedFirst.map((member, i) => [member, free[i]]));
}

/** The declarations in an API report. */
export const declarationsIn = (report: string): string =>
  readFileSync(report, 'utf8').split(/^```(?:ts)?\r?$/m)[1];

/** Gives internal members short names, in all that the browser's `entries` import. */
export function shortMembers(entries: readonly string[], outside: readonly string[]): Plugin {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  const program = ts.createProgram(entries, options, ts.createCompilerHost(options, true));
  const searched = new Set(program.getSourceFiles().map(({ fileName }) => resolve(fileName)));
  const names = shortNames(program, outside);
  const mangleCache = Object.fromEntries(names);
  const mangleProps = new RegExp(`^(${[...names.keys()].join('|').replaceAll('$', '\\$')})$`);
  return {
    name: 'short-members',
    enforce: 'post',
    transform(code, id) {
      if (!id.endsWith('.ts') || id.includes('/node_modules/')) return null;
      if (!searched.has(resolve(id))) {
        throw new Error(`${id} is bundled, but was not searched for names that must stay.`);
      }
      return transformSync(code, { mangleProps, mangleCache }).code;
    },
  };
}
