// Makes an entry point an ordinary function, which a new entry point calls. Code can then run before
// it, and after it wherever it returns. Every line stays where it was.
import { positionBuiltins } from './instrument.js';
import { applyEdits, withLineBreaks, type Edit } from '../wgsl/edits.js';
import { builtinOf, textOf, type FunctionDeclaration, type Module } from '../wgsl/syntax.js';
import { Types } from '../wgsl/types.js';

export interface Wrapping {
  /** No name in the module starts with it. The new entry point has each builtin's name after it. */
  readonly prefix: string;
  /** Its body, given the call of the old one. */
  body(call: string): string;
  /** Further changes, within the bodies of functions. */
  readonly edits?: readonly Edit[];
}

/** WGSL for the number of the workgroup, within a `body`. */
export function workgroupNumber(prefix: string): string {
  const [id, grid] = [`${prefix}workgroup_id`, `${prefix}num_workgroups`];
  return `(${id}.x + ${grid}.x * (${id}.y + ${grid}.y * ${id}.z))`;
}

export function wrapEntryPoint(
  module: Module,
  entry: FunctionDeclaration,
  { prefix, body, edits = [] }: Wrapping,
): { code: string; entryPoint: string } {
  const types = new Types(module);
  // Each builtin is a parameter of its own, since a struct is as non-uniform as its worst member.
  const builtins = new Map(Object.entries(positionBuiltins));
  const args = entry.parameters.map((parameter) => {
    const fields = types.fieldsOf(parameter.type);
    const values = (fields ?? [parameter]).map((field) => {
      builtins.set(builtinOf(field)!, textOf(module, field.type));
      return prefix + builtinOf(field);
    });
    return fields ? `${textOf(module, parameter.type)}(${values.join(', ')})` : values[0];
  });

  const spell = (name: string): string => {
    const values = entry.attributes.get(name)!.map((value) => textOf(module, value));
    return values.length > 0 ? `@${name}(${values.join(', ')})` : `@${name}`;
  };
  const plain = entry.parameters.map(({ name, type }) => `${name}: ${textOf(module, type)}`);
  const kept = entry.attributes.has('diagnostic') ? spell('diagnostic') : '';
  const text = `${kept} fn ${entry.name}(${plain.join(', ')})`;
  const header = withLineBreaks(module.code, { ...entry, end: entry.parameterList.end, text });
  const parameters = [...builtins].map(
    ([name, type]) => `@builtin(${name}) ${prefix}${name}: ${type}`,
  );
  const entryPoint = `${prefix}main`;
  const code = `${applyEdits(module.code, [header, ...edits])}
${[...entry.attributes.keys()].map(spell).join(' ')}
fn ${entryPoint}(${parameters.join(', ')}) { ${body(`${entry.name}(${args.join(', ')});`)} }`;
  return { code, entryPoint };
}
