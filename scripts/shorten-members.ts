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
const PURE = /\b(tensor|gpu|platform|ir|expr|plan|runtime|codegen|algorithms)[\\/]/;

const NOT_BUNDLED = /^src[\\/](cli|io)[\\/]/;

const wordsIn = (text: string): string[] => text.match(/[A-Za-z_$][\w$]*/g) ?? [];

function filesIn(folder: string, pattern: RegExp): string[] {
  const names = readdirSync(folder, { recursive: true }) as string[];
  return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
}

function visit(node: ts.Node, each: (node: ts.Node) => void): void {
  each(node);
  node.forEachChild((child) => visit(child, each));
}

function nameOf(node: ts.Node): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  if (ts.isBindingElement(node) && node.propertyName) return node.propertyName.getText();
  return ts.getNameOfDeclaration(node as ts.Declaration)?.getText();
}

/** Whether `node` names a property that the platform or a package declares, or one of unknown type. */
function isForeign(node: ts.Node, checker: ts.TypeChecker): boolean {
  const isOutside = (symbol?: ts.Symbol): boolean =>
    !!symbol?.declarations?.some((at) => at.getSourceFile().fileName.includes('node_modules'));
  if (ts.isPropertyAccessExpression(node)) {
    const symbol = checker.getSymbolAtLocation(node.name);
    return !symbol || isOutside(symbol);
  }
  const owner = ts.isBindingElement(node)
    ? checker.getTypeAtLocation(node.parent)
    : ts.isObjectLiteralElement(node) &&
      ts.isObjectLiteralExpression(node.parent) &&
      checker.getContextualType(node.parent);
  if (!owner) return false;
  const types = owner.isUnion() ? owner.types : [owner];
  return types.some((type) => isOutside(type.getProperty(nameOf(node) ?? '')));
}

/** Member names that nothing outside uses, and that no string could look up. */
function internalMembers(): string[] {
  const members = new Set<string | undefined>();
  const kept = new Set<string | undefined>();
  // The language itself looks some of these up, as it does `next` and `then`.
  for (const path of filesIn(dirname(resolve('typescript')), /^lib\.es.*\.d\.ts$/)) {
    const declared = readFileSync(path, 'utf8').matchAll(
      /^\s+(?:readonly |get |static )*(\w+)[?(:<]/gm,
    );
    for (const [, name] of declared) kept.add(name);
  }
  for (const path of filesIn('api', /\.md$/)) {
    const code = readFileSync(path, 'utf8').replace(/\/\/.*/g, '');
    for (const word of wordsIn(code)) kept.add(word);
  }
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  const paths = [...filesIn('src', /\.ts$/), ...filesIn('cpu-fallback', /\.ts$/)];
  const program = ts.createProgram(paths, options);
  const checker = program.getTypeChecker();
  for (const path of paths.filter((name) => !NOT_BUNDLED.test(name))) {
    const isPure = PURE.test(path);
    visit(program.getSourceFile(path)!, (node) => {
      if (ts.isStringLiteral(node)) kept.add(node.text);
      else if (isForeign(node, checker)) kept.add(nameOf(node));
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

/** Each minifier finds what the others leave. Inlined functions would compress worse. */
function squeeze(name: string, source: string): string {
  const { code } = minifySync(name, source, { module: true });
  const unsafe = { pure_getters: true, unsafe_arrows: true, unsafe_methods: true };
  const compress = { passes: 2, inline: 1, reduce_funcs: false, ...unsafe } as const;
  return minify_sync(code, { module: true, ecma: 2020, compress }).code!;
}

export function shortenMembers(): Plugin {
  const mangleProps = new RegExp(`^(${internalMembers().join('|')})$`);
  return {
    name: 'shorten-members',
    generateBundle(_, bundle) {
      const chunks = Object.values(bundle).filter((file) => file.type === 'chunk');
      const taken = chunks.flatMap(
        ({ code }) => code.match(/(?<=[\w)\]]\.)[A-Za-z_$][\w$]?\b/g) ?? [],
      );
      let mangleCache: Record<string, string | false> = Object.fromEntries(
        taken.map((name) => [name, false]),
      );
      // The largest chunk goes first, so that its members get the shortest names.
      for (const chunk of chunks.sort((a, b) => b.code.length - a.code.length)) {
        if (chunk.moduleIds.some((id) => id.includes('node_modules'))) {
          chunk.code = minifySync(chunk.fileName, chunk.code, { module: true }).code;
          continue;
        }
        const result = transformSync(chunk.code, {
          mangleProps,
          mangleCache,
          minify: true,
          target: 'es2022',
        });
        mangleCache = result.mangleCache!;
        chunk.code = squeeze(chunk.fileName, result.code);
      }
    },
  };
}
