// Override constants, and the value of expressions that are built from them.
import { WgslExec, WgslParser } from 'wgsl_reflect/wgsl_reflect.module.js';
import { LaneworkError } from '../errors.js';
import { holds } from '../tensor/dtype.js';
import { dependencies, type Declaration, type Declarations } from './declarations.js';

/** Values for a shader's `override` declarations, by name. */
export type Constants = Record<string, number | boolean>;

/** An override's type: the declared one, or that of a literal default. */
function typeOf({ tokens }: Declaration, declarations: Declarations): string | undefined {
  if (tokens[2] === ':') {
    let type = tokens[3];
    for (const alias of dependencies(declarations, [type]).reverse()) type = alias.tokens[3];
    return type;
  }
  const literal = tokens.slice(3, -1).join('');
  if (/^(true|false)$/.test(literal)) return 'bool';
  if (/^-?(\d+|0x[\da-f]+)[iu]?$/i.test(literal)) return literal.endsWith('u') ? 'u32' : 'i32';
  return /^-?[\d.][\d.e+-]*[fh]?$/i.test(literal) ? 'f32' : undefined;
}

export const hasDefault = (override: Declaration): boolean => override.tokens.includes('=');

/** The value of a WGSL constant or override expression. */
export function evaluate(
  declarations: Declarations,
  expression: string[],
  constants: Constants = {},
): number {
  const lines = dependencies(declarations, expression).map((declaration) => {
    const { kind, name, tokens } = declaration;
    if (kind !== 'override') return tokens.join(' ');
    if (!Object.hasOwn(constants, name)) return ['const', ...tokens.slice(1)].join(' ');
    const type = typeOf(declaration, declarations);
    const value = Number(constants[name]);
    if (type === 'bool') return `const ${name} = ${value !== 0};`;
    return `const ${name} = ${type ? `${type}(${value.toFixed(type === 'f32' ? 20 : 0)})` : value};`;
  });
  const text = expression.join(' ');
  let cause: unknown;
  try {
    const machine = new WgslExec(
      new WgslParser().parse(`${lines.join('\n')} const lanework_value = ${text};`),
    );
    machine.execute();
    // One component of a vector comes back repeated.
    const [value] = [machine.getVariableValue('lanework_value')].flat();
    if (typeof value === 'number') return value;
  } catch (error) {
    cause = error;
  }
  throw new LaneworkError(
    'shader',
    `cannot work out the value of "${text}". Write it with scalar constants and arithmetic.`,
    { cause },
  );
}

/** Throws unless `name` is an override of the shader that can take `value`. */
export function checkConstant(
  label: string,
  declarations: Declarations,
  name: string,
  value: unknown,
): void {
  const declaration = declarations.get(name);
  if (declaration?.kind !== 'override') {
    const known = [...declarations.values()].filter(({ kind }) => kind === 'override');
    const wayOut =
      declaration?.kind === 'const'
        ? `It is a const: declare it as "override ${name}".`
        : known.length > 0
          ? `Its overrides are ${known.map((override) => override.name).join(', ')}.`
          : `Declare one as "override ${name}: u32 = 64;".`;
    throw new LaneworkError('shader', `${label} has no override named ${name}. ${wayOut}`);
  }
  const type = typeOf(declaration, declarations);
  const number = typeof value === 'boolean' ? Number(value) : value;
  const fits =
    typeof number === 'number' &&
    Number.isFinite(number) &&
    (type !== 'u32' || holds('uint32', number)) &&
    (type !== 'i32' || holds('int32', number)) &&
    (type !== 'bool' || holds('bool', number));
  if (!fits) {
    throw new LaneworkError(
      'dtype',
      `${label}: the override ${name} takes ${type ?? 'a number'}, and ${String(value)} is not one.`,
    );
  }
}

/** `constants` as a pipeline takes them: numbers, under the `@id` where there is one. */
export function pipelineConstants(
  declarations: Declarations,
  constants: Constants,
): Record<string, number> {
  return Object.fromEntries(
    Object.entries(constants).map(([name, value]) => {
      const id = declarations.get(name)?.attributes.get('id');
      return [id ? evaluate(declarations, id[0]) : name, Number(value)];
    }),
  );
}
