// Declares a step's buffers, and the functions that read and write their elements.
import { scalarType } from '../../ir/value.js';
import { bytesPerElement, type DType } from '../../tensor/dtype.js';
import { range } from '../../tensor/shape.js';
import type { BufferAccess } from './expression.js';

export interface BufferUse extends BufferAccess {
  readonly dtype: DType;
  readonly written: boolean;
  /** How many bindings it takes to reach all of it. */
  readonly windows: number;
  /** If set, it is read from a copy in this many words of workgroup memory. */
  readonly tableWords?: number;
}

export const elementType = (dtype: DType): string => scalarType(dtype === 'bool' ? 'int32' : dtype);

/** Declares `stageTables`, which every invocation of a workgroup calls before any program. */
export function declareStaging(uses: readonly BufferUse[]): string {
  const copies = uses
    .filter(({ tableWords }) => tableWords)
    .map(
      ({ name }) =>
        `for (var i = thread; i < arrayLength(&buffer${name}); i += BLOCK) { table${name}[i] = buffer${name}[i]; }\n`,
    );
  return `fn stageTables(thread: u32) {\n${copies.join('')}${copies.length ? 'workgroupBarrier();\n' : ''}}`;
}

export function declareBuffer(use: BufferUse, firstBinding: number, windowBytes: number): string {
  const { name, dtype, written, windows, tableWords } = use;
  if (use.atomics) {
    return `@group(0) @binding(${firstBinding}) var<storage, read_write> ${name}: array<atomic<u32>>;`;
  }
  const type = elementType(dtype);
  const bits = 8 * bytesPerElement(dtype);
  const vectors = bits === 32 && !use.scalarLoads && !use.scalarStores && !tableWords;
  const lanes = use.pairs ? 2 : vectors ? 4 : 1;
  // Packed neighbours share a word, and may belong to different invocations.
  const atomic = bits < 32 && written && use.scalarStores;
  const cell = lanes > 1 ? `vec${lanes}u` : atomic ? 'atomic<u32>' : 'u32';
  const perWindow = windowBytes / (4 * lanes);

  const arrayName = (window: number): string => `buffer${name}${windows > 1 ? `_${window}` : ''}`;
  const lines = range(windows).map(
    (window) =>
      `@group(0) @binding(${firstBinding + window}) var<storage, ${written ? 'read_write' : 'read'}> ` +
      `${arrayName(window)}: array<${cell}>;`,
  );
  if (tableWords) lines.push(`var<workgroup> table${name}: array<u32, ${tableWords}>;`);
  /** A statement on cell `index`, in whichever window holds it. */
  const on = (index: string, statement: (cell: string) => string): string =>
    range(windows)
      .map((window) => {
        if (tableWords) return statement(`table${name}[${index}]`);
        if (windows === 1) return statement(`${arrayName(0)}[${index}]`);
        const inside = statement(`${arrayName(window)}[(${index}) - ${window * perWindow}u]`);
        return window < windows - 1
          ? `if ((${index}) < ${(window + 1) * perWindow}u) { ${inside} } else`
          : `{ ${inside} }`;
      })
      .join(' ');
  const loader = (suffix: string, result: string, body: string): number =>
    lines.push(`fn load${suffix}(i: u32) -> ${result} { ${body} }`);
  const storer = (suffix: string, value: string, body: string): number =>
    written ? lines.push(`fn store${suffix}(i: u32, value: ${value}) { ${body} }`) : 0;
  const vector = `${use.pairs ? 'Pair' : 'Vector'}${name}`;
  const vectorType = `vec${use.pairs ? 2 : 4}<${type}>`;

  if (lanes > 1) {
    const index = `i >> ${lanes / 2}u`;
    loader(
      vector,
      vectorType,
      on(index, (at) => `return bitcast<${vectorType}>(${at});`),
    );
    storer(
      vector,
      vectorType,
      on(index, (at) => `${at} = bitcast<${cell}>(value);`),
    );
    if (use.pairs) loader(name, type, `return load${vector}(i)[i & 1u];`);
    return lines.join('\n');
  }
  if (bits === 32) {
    loader(
      name,
      type,
      on('i', (at) => `return bitcast<${type}>(${at});`),
    );
    storer(
      name,
      type,
      on('i', (at) => `${at} = bitcast<u32>(value);`),
    );
    loader(
      vector,
      vectorType,
      `return vec4(${range(4)
        .map((lane) => `load${name}(i + ${lane}u)`)
        .join(', ')});`,
    );
    storer(
      vector,
      vectorType,
      range(4)
        .map((lane) => `store${name}(i + ${lane}u, value[${lane}]);`)
        .join(' '),
    );
    return lines.join('\n');
  }

  const [perWord, mask, word] = [32 / bits, `${2 ** bits - 1}u`, `Word${name}`];
  const signed = dtype.startsWith('int');
  loader(
    word,
    'u32',
    on('i', (at) => `return ${atomic ? `atomicLoad(&${at})` : at};`),
  );
  storer(
    word,
    'u32',
    on('i', (at) => (atomic ? `atomicStore(&${at}, value);` : `${at} = value;`)),
  );
  const shift = `(i % ${perWord}u) * ${bits}u`;
  const field = `extractBits(${signed ? 'bitcast<i32>' : ''}(load${word}(i / ${perWord}u)), ${shift}, ${bits}u)`;
  loader(name, 'i32', `return i32(${field});`);
  if (atomic) {
    const replace = (at: string): string =>
      `atomicAnd(&${at}, ~(${mask} << shift)); atomicOr(&${at}, (u32(value) & ${mask}) << shift);`;
    storer(name, 'i32', `let shift = ${shift}; ${on(`i / ${perWord}u`, replace)}`);
  }

  const words =
    bits === 8
      ? `vec4u(load${word}(i / 4u))`
      : `vec2u(load${word}(i / 2u), load${word}(i / 2u + 1u)).xxyy`;
  const offsets = `vec4u(${range(4).map((lane) => (lane % perWord) * bits)})`;
  const shifted = `${words} << (${32 - bits}u - ${offsets})`;
  loader(
    vector,
    vectorType,
    `return vec4i(${signed ? 'bitcast<vec4i>' : ''}(${shifted}) >> vec4u(${32 - bits}u));`,
  );
  const packed =
    bits === 8
      ? `store${word}(i / 4u, p.x | p.y | p.z | p.w);`
      : `store${word}(i / 2u, p.x | p.y); store${word}(i / 2u + 1u, p.z | p.w);`;
  storer(vector, vectorType, `let p = (vec4u(value) & vec4u(${mask})) << ${offsets}; ${packed}`);
  return lines.join('\n');
}
