// Types and comments do not exist at run time, so this reads them from the source: the comment on
// each operation's declaration, joined with the declaration itself.
import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';
import { methods } from '../../src/operations/index.js';
import type { Declaration } from '../../src/operations/operation.js';

const declarationFolders = ['src/expr/elementwise', 'src/operations'];
const sharedOptionFiles = ['src/api/options.ts', 'src/api/random-options.ts'];

export interface Operation extends Declaration {
  readonly name: string;
  /** The name of its file, which is also that of its list in the manual. */
  readonly family: string;
  readonly summary: string;
  /** What its own comment says of each option. */
  readonly ownOptions: ReadonlyMap<string, string>;
  /** That, and else what the shared type of its options says. */
  readonly allOptions: ReadonlyMap<string, string>;
  readonly signatures: readonly string[];
  readonly example?: string;
}

const parse = (path: string): ts.SourceFile =>
  ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);

function findAll<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found = test(root) ? [root] : [];
  root.forEachChild((child) => void found.push(...findAll(child, test)));
  return found;
}

/** The text of a node's doc comment, without the stars. */
function commentOn(node: ts.Node): string {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc)?.getText() ?? '';
  return comment
    .slice(3, -2)
    .replace(/^ *\* ?/gm, '')
    .trim();
}

const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();

/** For each shared type of options, the comment on each member, inherited ones included. */
function readSharedOptions(): Map<string, [string, string][]> {
  const shared = new Map<string, [string, string][]>();
  const types = sharedOptionFiles.flatMap((path) =>
    findAll(parse(path), ts.isInterfaceDeclaration),
  );
  for (const { name, heritageClauses, members } of types) {
    const inherited = shared.get(heritageClauses?.[0].types[0].getText() ?? '') ?? [];
    const own = members.map((member): [string, string] => [
      member.name!.getText(),
      oneLine(commentOn(member)),
    ]);
    shared.set(name.text, [...inherited, ...own]);
  }
  return shared;
}

function parseComment(comment: string) {
  const [text, ...tags] = comment.split(/^(?=@)/m);
  const tagged = (tag: string): string[] =>
    tags.filter((body) => body.startsWith(tag)).map((body) => body.slice(tag.length).trim());
  const [summary, ...bullets] = text.split(/^- /m).map(oneLine);
  const ownOptions = new Map(
    bullets.map((bullet) => /^`(\w+)`: (.*)/.exec(bullet)!.slice(1) as [string, string]),
  );
  return { summary, ownOptions, signatures: tagged('@method'), example: tagged('@example')[0] };
}

/** Throws if an operation has no comment, no signature or an undescribed option. */
export function readOperations(): Operation[] {
  const shared = readSharedOptions();
  const commented = new Map<string, ReturnType<typeof parseComment> & { family: string }>();
  for (const folder of declarationFolders) {
    for (const file of readdirSync(folder)) {
      for (const entry of findAll(parse(`${folder}/${file}`), ts.isPropertyAssignment)) {
        const parsed = parseComment(commentOn(entry));
        if (parsed.signatures.length === 0) continue;
        const name = entry.name.getText();
        if (commented.has(name)) throw new Error(`${name} is declared twice.`);
        if (!(name in methods)) throw new Error(`${name} is not in src/operations/index.ts.`);
        commented.set(name, { ...parsed, family: basename(file, '.ts') });
      }
    }
  }
  return Object.entries(methods).map(([name, declaration]) => {
    const comment = commented.get(name);
    if (!comment?.summary) throw new Error(`${name} needs a comment with a sentence and @method.`);
    const named = comment.signatures.join().match(/\w+/g)!;
    const described = new Map([
      ...named.flatMap((type) => shared.get(type) ?? []),
      ...comment.ownOptions,
    ]);
    const describe = (option: string): [string, string] => {
      if (described.has(option)) return [option, described.get(option)!];
      throw new Error(`The comment on ${name} does not describe its option ${option}.`);
    };
    const allOptions = new Map(declaration.options?.map(describe));
    return { ...declaration, ...comment, name, allOptions };
  });
}
