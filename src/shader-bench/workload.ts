// Gives each variable of a shader something to be bound to.
import type { BoundDispatch } from '../backend.js';
import type { Reflection } from '../user-shader/reflect.js';
import type { Assumptions } from './assumptions.js';
import { bindable, BufferStore, checkFits, replanBuffer } from './buffer-data.js';
import type { Bytes } from './contents.js';
import type { Data } from './data.js';
import type { BenchEnv } from './env.js';
import { isBlind } from './guesses/guess.js';
import type { Variant } from './loaded-shader.js';
import { headerOf, writeFields, type Field, type Parameters, type Uniforms } from './parameters.js';
import { TextureStore } from './texture-data.js';
import { samplerHandle } from './textures.js';
import { variablesOf, type UniformHolder } from './variables.js';

export interface FilledField extends Field {
  readonly numbers: readonly number[];
  readonly source: 'user' | 'guess' | 'blind guess';
  /** For each number, whether it is 1 for want of any clue. */
  readonly blind: readonly boolean[];
}

export interface UniformBuffer extends UniformHolder {
  fields: FilledField[];
  buffer: GPUBuffer;
  /** The place of the pass that has it to itself. */
  pass?: number;
}

export interface Workload {
  variant: Variant;
  data: Data[];
  uniforms: UniformBuffer[];
  /** The uniforms within storage variables. */
  headers: FilledField[];
}

export function packFields({ type }: UniformHolder, fields: readonly Field[]): Bytes {
  const bytes = new Uint8Array(Math.ceil(type.fixedBytes / 16) * 16);
  writeFields(bytes, type, fields);
  return bytes;
}

/** What the pass at `place` binds. */
export function bindingsOf(
  device: GPUDevice,
  { data, uniforms }: Workload,
  { variables, textures, samplers }: Reflection,
  place: number,
): Required<Pick<BoundDispatch, 'bindings' | 'handles'>> {
  const dataNamed = (name: string): Data => data.find((each) => each.name === name)!;
  const bindings = variables.map(({ name, group, binding }) => {
    const named = uniforms.filter((each) => each.name === name);
    const uniform =
      named.find(({ pass }) => pass === place) ?? named.find(({ pass }) => pass === undefined);
    const buffer = uniform?.buffer ?? dataNamed(name).buffer!;
    return { group, binding, buffer, offset: 0, size: buffer.size };
  });
  const handles = [
    ...textures.map((texture) => dataNamed(texture.name).handleFor!(texture)),
    ...samplers.map((sampler) => samplerHandle(device, sampler)),
  ];
  return { bindings, handles };
}

export class Workloads {
  private readonly made = new Map<Variant, Workload>();
  private readonly buffers: BufferStore;
  private readonly textures: TextureStore;

  constructor(
    private readonly env: BenchEnv,
    private readonly parameters: Parameters,
  ) {
    this.buffers = new BufferStore(env);
    this.textures = new TextureStore(env);
  }

  async of(assumed: Assumptions, variant: Variant): Promise<Workload> {
    const workload = this.made.get(variant) ?? (await this.create(assumed, variant));
    this.made.set(variant, workload);
    return workload;
  }

  private fill(
    { guesses }: Assumptions,
    { name, type }: UniformHolder,
    own?: Uniforms,
  ): FilledField[] {
    return this.parameters.fieldsOf(name, type, own).map((field) => {
      if (field.numbers) return { ...field, numbers: field.numbers, source: 'user', blind: [] };
      const guess = guesses.get(field.path);
      const numbers = Array.from({ length: field.count }, (_, at) => guess?.numbers[at] ?? 1);
      const blind = guess?.blind ?? numbers.map(() => true);
      return { ...field, numbers, blind, source: isBlind({ blind }) ? 'blind guess' : 'guess' };
    });
  }

  private async create(assumed: Assumptions, variant: Variant): Promise<Workload> {
    const { env } = this;
    const { loaded, plans, streams, headed, extent } = assumed;
    const { parameters, arrays, textures } = variablesOf(variant, env.settings);
    const workload: Workload = { variant, data: [], uniforms: [], headers: [] };
    for (const variable of arrays) {
      const { name } = variable;
      const plan = replanBuffer(env, plans.get(name)!, variable);
      const type = headed.has(name) ? headerOf(variable) : undefined;
      const header = type && { type, fields: this.fill(assumed, { name, type }) };
      workload.headers.push(...(header?.fields ?? []));
      workload.data.push(await this.buffers.dataFor(plan, header));
    }
    for (const texture of textures) {
      const stream = streams.get(texture.name) ?? texture.name;
      workload.data.push(await this.textures.dataFor(texture, stream, extent));
    }
    for (const variable of parameters) {
      const { name, type } = variable;
      checkFits(env.device, variable, 0);
      const users = [...loaded.passes.entries()].filter(([place]) =>
        variant.reflections[place].variables.some((each) => each.name === name),
      );
      const places = users.map(([place, { uniforms }]) => (uniforms ? place : undefined));
      for (const pass of new Set(places)) {
        const fields = this.fill(
          assumed,
          variable,
          pass === undefined ? undefined : loaded.passes[pass].uniforms,
        );
        const buffer = await env.buffers.upload(name, packFields(variable, fields), bindable);
        workload.uniforms.push({ name, type, fields, buffer, pass });
      }
    }
    return workload;
  }
}
