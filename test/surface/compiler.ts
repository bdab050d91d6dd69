// The TypeScript of a user's editor, over the built package.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const options = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: [],
  skipLibCheck: true,
};

/** Shared, so that the standard library and the package are parsed once. */
const documents = ts.createDocumentRegistry();
let opened = 0;

/** Opens `text` as a module in this package, in which 'lanework' resolves to dist/. */
export function openInEditor(text: string) {
  const path = resolve(`test/surface/in-memory-${++opened}.mts`).replaceAll('\\', '/');
  const read = (file) => (file === path ? text : readFileSync(file, 'utf8'));
  const service = ts.createLanguageService(
    {
      getCompilationSettings: () => options,
      getScriptFileNames: () => [path],
      getProjectVersion: () => '1',
      getScriptVersion: () => '1',
      getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(read(file)),
      getCurrentDirectory: () => resolve('.'),
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      readFile: read,
      fileExists: (file) => file === path || ts.sys.fileExists(file),
    },
    documents,
  );
  const program = service.getProgram()!;
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(path)!;
  const variables = new Map(
    source.statements
      .filter(ts.isVariableStatement)
      .flatMap(({ declarationList }) => declarationList.declarations)
      .map(({ name }) => [name.getText(), name]),
  );
  return {
    checker,
    errors: () =>
      ts.getPreEmitDiagnostics(program, source).map(({ start = 0, messageText }) => {
        const { line } = source.getLineAndCharacterOfPosition(start);
        return `${text.split('\n')[line]}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
      }),
    typeOf: (variable: string) => checker.getTypeAtLocation(variables.get(variable)!),
    /** What is shown with the pointer on the last character of `snippet`. */
    hover(snippet: string) {
      const at = text.indexOf(`${snippet};`) + snippet.length - 1;
      const { documentation, tags = [] } = service.getQuickInfoAtPosition(path, at) ?? {};
      const examples = tags.filter(({ name }) => name === 'example');
      return {
        text: ts.displayPartsToString(documentation),
        examples: examples.map((tag) => ts.displayPartsToString(tag.text)),
      };
    },
  };
}
