// Makes a compute shader record each access to storage, workgroup memory and textures, and each
// barrier.
import { logRecorder } from './log.js';
import { Probes, type Location } from './probes.js';
import type { Recorder, Site, Slot, Variable } from './recorder.js';
import { FunctionRewriter, type ModuleScope } from './rewrite-function.js';
import { applyEdits, freshPrefix, type Edit } from '../wgsl/edits.js';
import { parse } from '../wgsl/parser.js';
import { builtinOf, entryPointOf, textOf } from '../wgsl/syntax.js';
import type { FunctionDeclaration, Module, VariableDeclaration } from '../wgsl/syntax.js';
import { Types } from '../wgsl/types.js';
import { unshadow } from '../wgsl/unshadow.js';

export interface BufferSlot extends Slot {
  readonly type: GPUBufferBindingType;
  /** A function is given a pointer into it. */
  readonly isPassed: boolean;
}

/**
 * Where the log is bound. With `capacity`, it shares the binding of one of the shader's own
 * buffers, whose contents then start at `dataOffset`.
 */
export interface LogPlace extends Slot {
  readonly shared?: { readonly capacity: number; readonly dataOffset: number };
}

export interface Instrumented {
  readonly code: string;
  readonly entryPoint: string;
  readonly sites: readonly Site[];
  /** By their numbers in the log. */
  readonly variables: readonly Variable[];
  /** The buffers that the entry point uses, as the original shader declares them. */
  readonly buffers: readonly BufferSlot[];
}

/** What tells one invocation from another, with its types. */
export const positionBuiltins = {
  workgroup_id: 'vec3<u32>',
  num_workgroups: 'vec3<u32>',
  local_invocation_index: 'u32',
};

class Instrumenter implements ModuleScope {
  readonly types: Types;
  readonly probes: Probes;
  private readonly variables = new Map<
    VariableDeclaration,
    ReturnType<ModuleScope['useVariable']>
  >();
  private readonly functions = new Set<FunctionDeclaration>();
  private readonly buffers = new Map<VariableDeclaration, Omit<BufferSlot, 'isPassed'>>();
  /** The `variable` of each location that a function is given a pointer to. */
  private readonly passed = new Set<string | undefined>();
  private readonly edits: Edit[] = [];
  /** The expression for the log. */
  private log: string;

  constructor(
    readonly module: Module,
    private readonly place: LogPlace,
    private readonly recorder: Recorder,
  ) {
    const prefix = freshPrefix(module.code, 'lw_');
    this.types = new Types(module);
    this.probes = new Probes(prefix, recorder);
    this.log = `${prefix}log`;
  }

  instrument(entry: FunctionDeclaration): Instrumented {
    const { module, probes, functions, edits } = this;
    this.rewriteEntryPoint(entry);
    // The set grows as calls are found.
    for (const called of functions) edits.push(...new FunctionRewriter(this).rewrite(called));
    // Other functions go, since they may call those whose parameters have changed.
    for (const unused of module.declarations.values()) {
      if (unused.kind === 'fn' && unused !== entry && !functions.has(unused)) {
        edits.push({ start: unused.start, end: unused.end, text: '' });
      }
    }
    const buffers = [...this.buffers].map(([declaration, slot]) => ({
      ...slot,
      isPassed: this.passed.has(this.useVariable(declaration).location?.variable),
    }));
    const variables = [...this.variables].map(([declaration, { location }]) => ({
      name: declaration.name,
      type: location?.type,
      slot: declaration.attributes.has('binding') ? this.slotOf(declaration) : undefined,
    }));
    const { sites, prefix } = probes;
    const parts = [
      applyEdits(module.code, edits),
      this.place.shared ? '' : this.declareAtLog(this.log, `${prefix}Log`),
      this.recorder.source({ prefix, log: this.log, sites, variables }),
      ...probes.functions,
    ];
    return { code: parts.join('\n'), entryPoint: entry.name, sites, variables, buffers };
  }

  useFunction(declaration: FunctionDeclaration, pointers: readonly Location[]): void {
    this.functions.add(declaration);
    for (const { variable } of pointers) this.passed.add(variable);
  }

  useVariable(declaration: VariableDeclaration): ReturnType<ModuleScope['useVariable']> {
    const { variables } = this;
    if (variables.has(declaration)) return variables.get(declaration)!;
    const { name, type, attributes, qualifiers } = declaration;
    const space = type && this.types.isTexture(type) ? 'texture' : qualifiers[0];
    const text = attributes.has('binding') && qualifiers[0] ? this.bind(declaration) : name;
    const start = { variable: `${variables.size}u`, offset: '0u', strays: [], isIndexed: false };
    const location: Location | undefined =
      space === 'storage' || space === 'workgroup' || space === 'texture'
        ? { space, type: this.types.layoutOf(type!), ...start }
        : undefined;
    variables.set(declaration, { text, location });
    return { text, location };
  }

  private slotOf({ attributes }: VariableDeclaration): Slot {
    const valueOf = (key: string): number => this.types.valueOf(attributes.get(key)![0]);
    return { group: valueOf('group'), binding: valueOf('binding') };
  }

  /** Notes a buffer that is used, and gives how to spell it. */
  private bind(declaration: VariableDeclaration): string {
    const { name, qualifiers } = declaration;
    const [space, access] = qualifiers;
    const { group, binding } = this.slotOf(declaration);
    const storage = access === 'read_write' ? 'storage' : 'read-only-storage';
    this.buffers.set(declaration, { group, binding, type: space === 'uniform' ? space : storage });
    const holdsLog = group === this.place.group && binding === this.place.binding;
    return holdsLog ? this.shareWithLog(declaration) : name;
  }

  /** Declares the variable again, as a struct that has the log before its contents. */
  private shareWithLog({ type, start, end }: VariableDeclaration): string {
    const { module, types } = this;
    const { prefix } = this.probes;
    // A struct that ends in a runtime-sized array cannot be nested, so its members are copied.
    const fields = types.fieldsOf(type!) ?? [];
    const last = fields.length > 0 && types.resolve(fields.at(-1)!.type);
    const copiesFields = last && last.name === 'array' && last.template.length === 1;
    const data = copiesFields
      ? fields.map((field) => textOf(module, field)).join(', ')
      : `data: ${textOf(module, type!)}`;
    const log = `@size(${this.place.shared!.dataOffset}) ${prefix}log: ${prefix}Log`;
    const variable = this.declareAtLog(`${prefix}shared`, `${prefix}Shared`);
    this.edits.push({ start, end, text: `struct ${prefix}Shared { ${log}, ${data} } ${variable}` });
    this.log = `${prefix}shared.${prefix}log`;
    return copiesFields ? `${prefix}shared` : `${prefix}shared.data`;
  }

  private declareAtLog(name: string, type: string): string {
    const { group, binding } = this.place;
    return `@group(${group}) @binding(${binding}) var<storage, read_write> ${name}: ${type};`;
  }

  /** A builtin can be taken only once, so the entry point's own are used where it has them. */
  private rewriteEntryPoint(entry: FunctionDeclaration): void {
    const { prefix } = this.probes;
    const taken = new Map<string | undefined, string>();
    for (const parameter of entry.parameters) {
      for (const field of this.types.fieldsOf(parameter.type) ?? [parameter]) {
        const path = field === parameter ? field.name : `${parameter.name}.${field.name}`;
        taken.set(builtinOf(field), path);
      }
    }
    const added = Object.entries(positionBuiltins)
      .filter(([builtin]) => !taken.has(builtin))
      .map(([builtin, type]) => `@builtin(${builtin}) ${prefix}${builtin}: ${type}`);
    const args = Object.keys(positionBuiltins).map(
      (builtin) => taken.get(builtin) ?? prefix + builtin,
    );
    const prologue = `${prefix}begin(${args.join(', ')});`;
    this.edits.push(...new FunctionRewriter(this).rewrite(entry, added, prologue));
  }
}

/** Throws a plain `Error` that says why, if the shader has something that cannot be counted. */
export function instrument(
  code: string,
  entryPoint: string | undefined,
  place: LogPlace,
  recorder = logRecorder(place.shared?.capacity),
): Instrumented {
  const module = parse(unshadow(code, ['arrayLength', 'textureDimensions', 'textureNumLayers']));
  return new Instrumenter(module, place, recorder).instrument(entryPointOf(module, entryPoint));
}
