// Follows textures and samplers through a shader's functions, to the built-ins that they end in.
import { closing, splitArguments, type Declaration, type Declarations } from './declarations.js';

/** A call of a built-in such as `textureLoad`, and the module's variables that it is given. */
export interface HandleUse {
  builtin: string;
  texture: string;
  sampler?: string;
}

/** For each name in scope that is a texture or a sampler, the module's variable that it stands for. */
type Scope = Map<string, string | undefined>;

/** The tokens of a type, with each alias replaced by what it stands for. */
export function resolveAliases(declarations: Declarations, type: readonly string[]): string[] {
  return type.flatMap((token) => {
    const alias = declarations.get(token);
    return alias?.kind === 'alias'
      ? resolveAliases(declarations, alias.tokens.slice(3, -1))
      : token;
  });
}

function handleParameters(declarations: Declarations, { tokens }: Declaration): string[] {
  const head = tokens.slice(0, closing(tokens, 2));
  const isHandle = (type: string): boolean =>
    !declarations.has(type) && /^(texture_|sampler)/.test(type);
  return head.filter(
    (_, at) => head[at + 1] === ':' && isHandle(resolveAliases(declarations, [head[at + 2]])[0]),
  );
}

function handleIn(expression: readonly string[], scope: Scope): string | undefined {
  const bare = expression.filter((token) => token !== '(' && token !== ')');
  return bare.length === 1 ? scope.get(bare[0]) : undefined;
}

/** Every use that `entry` can reach of `names`, which are the module's textures and samplers. */
export function handleUses(
  declarations: Declarations,
  entry: Declaration,
  names: readonly string[],
): HandleUse[] {
  const uses: HandleUse[] = [];
  const followed = new Set<string>();

  function call(name: string, handles: string[]): void {
    const callee = declarations.get(name);
    if (!callee && name.startsWith('texture') && handles.length > 0) {
      uses.push({ builtin: name, texture: handles[0], sampler: handles[1] });
    }
    const key = [name, ...handles].join();
    if (callee?.kind !== 'fn' || followed.has(key)) return;
    followed.add(key);
    const { tokens } = callee;
    const body = tokens.indexOf('{');
    const scope: Scope = new Map(names.map((global) => [global, global]));
    for (let at = 0; at < body; at++) if (tokens[at + 1] === ':') scope.delete(tokens[at]);
    handleParameters(declarations, callee).forEach((own, at) => scope.set(own, handles[at]));
    walk(tokens, body + 1, tokens.length, scope);
  }

  function walk(tokens: string[], start: number, end: number, outer: Scope): void {
    const scope = new Map(outer);
    let declaredAt: number | undefined;
    for (let at = start; at < end; at++) {
      const token = tokens[at];
      if (token === '{' || token === 'for') {
        const close = closing(tokens, tokens.indexOf('{', at));
        walk(tokens, at + 1, close + Number(token === 'for'), scope);
        at = close;
      } else if (token === 'let' || token === 'var' || token === 'const') {
        declaredAt = tokens[at + 1] === '<' ? tokens.indexOf('>', at) + 1 : at + 1;
      } else if (token === ';' && declaredAt) {
        // Not before, since `let image = textureLoad(image, …)` still names the texture.
        const statement = tokens.slice(declaredAt, at);
        const equals = statement.indexOf('=');
        const value = equals < 0 ? [] : statement.slice(equals + 1);
        scope.set(statement[0], handleIn(value, scope));
        declaredAt = undefined;
      } else if (tokens[at + 1] === '(' && /^[\p{L}_]/u.test(token)) {
        const args = splitArguments(tokens.slice(at + 2, closing(tokens, at + 1)));
        const handles = args.flatMap((argument) => handleIn(argument, scope) ?? []);
        call(token, handles);
      }
    }
  }

  if (names.length > 0) call(entry.name, []);
  return uses;
}
