// Minifiers must leave property names alone, since they cannot know who else uses them. Here that is
// known, so the browser build shortens the members of its internal types.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { minify_sync } from 'terser';
import ts from 'typescript';
import { minifySync, type Plugin } from 'vite';

const { resolve } = createRequire(import.meta.url);
/** Folders whose objects go only to the library itself, or to the platform. */
const PURE = /\b(tensor|gpu|platform|ir|expr|plan|runtime|codegen|kernels)[\\/]/;

const wordsIn = (text: string): string[] => text.match(/[A-Za-z_$][\w$]*/g) ?? [];

function filesIn(folder: string, pattern: RegExp): string[] {
  const names = readdirSync(folder, { recursive: true }) as string[];
  return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
}

const parse = (path: string): ts.SourceFile =>
  ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);

function visit(node: ts.Node, each: (node: ts.Node) => void): void {
  each(node);
  node.forEachChild((child) => visit(child, each));
}

const nameOf = (node: ts.Node): string | undefined =>
  ts.getNameOfDeclaration(node as ts.Declaration)?.getText();

/** Member names that nothing outside uses, and that no string could look up. */
function internalMembers(): string[] {
  const members = new Set<string | undefined>();
  const kept = new Set<string | undefined>();
  const foreign = [
    ...filesIn(dirname(resolve('typescript')), /^lib\.(es|dom).*\.d\.ts$/),
    ...filesIn('node_modules/@webgpu/types/dist', /\.d\.ts$/),
    ...filesIn('node_modules/wgsl_reflect/types', /\.d\.ts$/),
  ];
  for (const path of foreign) {
    const declared = readFileSync(path, 'utf8').matchAll(
      /^\s+(?:readonly |get |static )*(\w+)[?(:<]/gm,
    );
    for (const [, name] of declared) kept.add(name);
  }
  for (const path of filesIn('api', /\.md$/)) {
    const code = readFileSync(path, 'utf8').replace(/\/\/.*/g, '');
    for (const word of wordsIn(code)) kept.add(word);
  }
  for (const path of [...filesIn('src', /\.ts$/), ...filesIn('cpu-fallback', /\.ts$/)]) {
    const isPure = PURE.test(path);
    visit(parse(path), (node) => {
      if (ts.isStringLiteral(node)) kept.add(node.text);
      else if (ts.isObjectLiteralElement(node) && !isPure && !ts.isClassLike(node.parent))
        kept.add(nameOf(node));
      else if (
        ts.isClassElement(node) ||
        ts.isParameterPropertyDeclaration(node, node.parent) ||
        (isPure && ts.isTypeElement(node))
      ) {
        members.add(nameOf(node));
      }
    });
  }
  return [...members].filter((name): name is string => /^\w+$/.test(name ?? '') && !kept.has(name));
}

export function shortenMembers(): Plugin {
  const mangleProps = new RegExp(`^(${internalMembers().join('|')})$`);
  let mangleCache: Record<string, string | false> = {};
  return {
    name: 'shorten-members',
    // The largest chunk goes first, so that its members get the shortest names.
    generateBundle(_, bundle) {
      const chunks = Object.values(bundle).filter((file) => file.type === 'chunk');
      const taken = chunks.flatMap(
        ({ code }) => code.match(/(?<=[\w)\]]\.)[A-Za-z_$][\w$]?\b/g) ?? [],
      );
      mangleCache = Object.fromEntries(taken.map((name) => [name, false]));
      for (const chunk of chunks.sort((a, b) => b.code.length - a.code.length)) {
        const result = transformSync(chunk.code, {
          mangleProps,
          mangleCache,
          minify: true,
          target: 'es2022',
        });
        mangleCache = result.mangleCache!;
        // Each minifier finds what the others leave. Inlined functions would compress worse.
        const { code } = minifySync(chunk.fileName, result.code, { module: true });
        const compress = { passes: 2, inline: 1, reduce_funcs: false, pure_getters: true } as const;
        chunk.code = minify_sync(code, { module: true, ecma: 2020, compress }).code!;
      }
    },
  };
}
