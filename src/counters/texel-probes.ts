// Rewrites the arguments of a texture function, so that they record the texel that they name.
import type { Location, Probes } from './probes.js';
import { STRAY_VARIABLE_BIT } from './recorder.js';
import { TEXEL_BYTES } from '../wgsl/types.js';

const NO_TEXEL = `${2 ** 32 - 1}u`;

export const accessesTexels = (name: string): boolean =>
  /^texture(Load|Store|Sample|Gather)/.test(name);

export interface TextureCall {
  readonly name: string;
  readonly line: number;
  /** The WGSL of each argument. The texture is the one at `place`. */
  readonly args: readonly string[];
  readonly place: number;
  readonly texture: Location;
}

/** A WGSL function body that sets `*texel` to the index within a layer that `at` names. */
function findTexel(rank: number, isSampled: boolean, isCube: boolean): string {
  // A direction names no one texel of one face.
  if (isCube) return '*texel = 0u;';
  const widen = (value: string, filler: string): string =>
    `vec3(${[value, ...Array<string>(3 - rank).fill(filler)].join(', ')})`;
  // It does without `min`, `clamp` and `any`, names that shaders may take.
  const whole = `vec3u(${widen('at', '0')}${isSampled ? ' * vec3f(size)' : ''})`;
  const texel = 'p.x + size.x * (p.y + size.y * p.z)';
  return `let size = ${widen('sides', '1')}; var p = ${whole}; let past = vec3u(p >= size);
    ${isSampled ? `p -= past * (p - size + 1); *texel = ${texel};` : `*texel = (${texel}) | ((past.x | past.y | past.z) * ${NO_TEXEL});`}`;
}

/** A sample counts as the one texel at its coordinates, and every level as the first. */
export function probeTexel(probes: Probes, call: TextureCall, temporary: string): string[] {
  const { name, line, place, texture } = call;
  const kind = texture.type.text.split('<')[0];
  const isCube = kind.includes('cube');
  const isSampled = /^texture(Sample|Gather)/.test(name);
  const rank = Number(/(\d)d/.exec(kind)?.[1] ?? (isCube ? 3 : 2));
  const vectorOf = (scalar: string, length = rank): string =>
    length === 1 ? scalar : `vec${length}<${scalar}>`;
  const coordinates = vectorOf(isSampled ? 'f32' : 'i32');
  const sides = vectorOf('u32', isCube ? 2 : rank);

  const args = [...call.args];
  const at = place + (isSampled ? 2 : 1);
  const size = `textureDimensions(${args[place]})`;
  const find = probes.declare(
    `(at: ${coordinates}, sides: ${sides}, texel: ptr<function, u32>) -> ${coordinates} ` +
      `{ ${findTexel(rank, isSampled, isCube)} return at; }`,
  );
  args[at] = `${find}(${coordinates}(${args[at]}), ${size}, &${temporary})`;

  const writes = name === 'textureStore';
  const site = { space: 'texture', writes, bytes: TEXEL_BYTES, line, isIndexed: true } as const;
  const { record, tag } = probes.addSite(site);
  const recordCall = (isStray: string, texel: string): string =>
    `${record}(tag, variable | (u32(${isStray}) << ${STRAY_VARIABLE_BIT}u), ${TEXEL_BYTES} * (${texel}));`;
  const shared = `${tag}, ${texture.variable}, ${temporary}`;
  if (!kind.includes('array')) {
    const probe = probes.declare(
      `(at: ${coordinates}, tag: u32, variable: u32, texel: u32) -> ${coordinates} ` +
        `{ ${recordCall(`texel == ${NO_TEXEL}`, 'texel')} return at; }`,
    );
    return args.with(at, `${probe}(${args[at]}, ${shared})`);
  }
  const probe = probes.declare(
    '(layer: u32, tag: u32, variable: u32, texel: u32, sides: vec2u, layers: u32) -> u32 ' +
      `{ ${recordCall(`texel == ${NO_TEXEL} || layer >= layers`, 'texel + layer * sides.x * sides.y')} return layer; }`,
  );
  const layer = `${probes.prefix}u32(${args[at + 1]})`;
  return args.with(
    at + 1,
    `${probe}(${layer}, ${shared}, ${size}, textureNumLayers(${args[place]}))`,
  );
}
