// What a compute shader needs in order to run: its entry point, bindings and overrides.
import { LaneworkError, messageOf } from '../errors.js';
import { evaluate } from './constants.js';
import {
  dependencies,
  parseDeclarations,
  type Declaration,
  type Declarations,
} from './declarations.js';
import { describeHandles, isHandle, type Handles } from './handles.js';
import { bufferType, type BufferType } from './layout.js';
import { accessTo, indexingOf, type Indexing } from './usage.js';

export interface Variable {
  name: string;
  group: number;
  binding: number;
  space: 'uniform' | 'read-only-storage' | 'storage';
  type: BufferType;
  reads: boolean;
  writes: boolean;
}

export interface Reflection extends Indexing, Handles {
  /** What messages call the shader: its file name, where it has one. */
  label: string;
  entryPoint: string;
  declarations: Declarations;
  /** The buffers that the entry point uses, in order of group and binding. */
  variables: Variable[];
  /** The overrides that the entry point uses. */
  overrides: Declaration[];
  /** The tokens of each argument of `@workgroup_size`. */
  workgroupSize: string[][];
}

const maxShaderLength = 2 ** 20;

export function checkSource(label: string, wgsl: unknown): asserts wgsl is string {
  if (typeof wgsl !== 'string') {
    throw new LaneworkError('shader', `${label}: wgsl must be the shader's text, as a string.`);
  }
  if (wgsl.length > maxShaderLength) {
    throw new LaneworkError(
      'limit',
      `${label} has ${wgsl.length} characters, and the limit for a shader is ${maxShaderLength}.`,
    );
  }
}

function findEntryPoint(label: string, declarations: Declarations, wanted?: string): Declaration {
  const entries = [...declarations.values()].filter(({ attributes }) => attributes.has('compute'));
  const names = entries.map(({ name }) => name).join(', ');
  const matches = entries.filter(({ name }) => wanted === undefined || name === wanted);
  if (matches.length === 1) return matches[0];
  throw new LaneworkError(
    'shader',
    entries.length === 0
      ? `${label} has no entry point. Mark a function with @compute @workgroup_size(64).`
      : wanted === undefined
        ? `${label} has ${entries.length} compute entry points. Choose one of ${names}.`
        : `${label} has no compute entry point named ${wanted}. It has ${names}.`,
  );
}

function describeVariable(
  declarations: Declarations,
  functions: Declaration[],
  declaration: Declaration,
): Variable {
  const { name, tokens, attributes } = declaration;
  const writable = tokens[4] === 'read_write';
  const { reads, writes } = accessTo(functions, name);
  return {
    name,
    group: evaluate(declarations, attributes.get('group')![0]),
    binding: evaluate(declarations, attributes.get('binding')![0]),
    space: tokens[2] === 'uniform' ? 'uniform' : writable ? 'storage' : 'read-only-storage',
    type: bufferType(declarations, declaration),
    reads,
    writes: writes && writable,
  };
}

export function reflect(label: string, wgsl: string, entryPoint?: string): Reflection {
  try {
    const declarations = parseDeclarations(wgsl);
    const entry = findEntryPoint(label, declarations, entryPoint);
    const reached = dependencies(declarations, [entry.name]);
    const functions = reached.filter(({ kind }) => kind === 'fn');
    const workgroupSize = entry.attributes.get('workgroup_size');
    if (!workgroupSize?.length) throw new Error(`${entry.name} has no @workgroup_size`);
    const bound = reached.filter(
      ({ attributes }) => attributes.has('group') && attributes.has('binding'),
    );
    return {
      label,
      entryPoint: entry.name,
      declarations,
      variables: bound
        .filter((declaration) => !isHandle(declaration))
        .map((declaration) => describeVariable(declarations, functions, declaration))
        .sort((a, b) => a.group - b.group || a.binding - b.binding),
      ...describeHandles(label, declarations, entry, bound.filter(isHandle)),
      overrides: reached.filter(({ kind }) => kind === 'override'),
      workgroupSize,
      ...indexingOf(reached),
    };
  } catch (cause) {
    if (cause instanceof LaneworkError) throw cause;
    throw new LaneworkError('shader', `${label}: cannot read the shader: ${messageOf(cause)}.`, {
      cause,
    });
  }
}
