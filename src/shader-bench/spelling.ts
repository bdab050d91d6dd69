// Advice names settings, which a program and the command line spell differently.

/** Each gives the setting as its user would write it. */
export interface Spelling {
  readonly size: string;
  readonly entryPoint: string;
  readonly passes: string;
  readonly allowSlow: string;
  readonly bytes: string;
  readonly atol: string;
  readonly grid: string;
  passGrid(entryPoint: string, workgroups?: number): string;
  perInvocation(elements?: readonly number[]): string;
  uniform(name: string, value?: string): string;
  buffer(name: string, length?: number): string;
  texture(name: string): string;
  picture(name: string): string;
  constant(name: string): string;
  define(name: string): string;
}

export const asFlags: Spelling = {
  size: '--size',
  entryPoint: '--entry',
  passes: '--passes',
  allowSlow: '--allow-slow',
  bytes: '--bytes',
  atol: '--atol',
  grid: '--grid N',
  passGrid: (entryPoint, workgroups) => `${entryPoint}:${workgroups ?? 'GRID'} in --passes`,
  perInvocation: (elements) => `--per-invocation ${elements?.join('x') ?? 'N'}`,
  uniform: (name, value = 'VALUE') => `--uniform ${name}=${value}`,
  buffer: (name, length) => `--buffer ${name}=${length ?? 'FILE.npy'}`,
  texture: (name) => `--texture ${name}=WIDTHxHEIGHT`,
  picture: (name) => `--texture ${name}=FILE.png`,
  constant: (name) => `--constant ${name}=VALUE`,
  define: (name) => `--define ${name}=TEXT`,
};

const member = (option: string, name: string, value: string | number = '…'): string =>
  `${option}: { ${/^\w+$/.test(name) ? name : `'${name}'`}: ${value} }`;

export const asOptions: Spelling = {
  size: 'size',
  entryPoint: 'entryPoint',
  passes: 'passes',
  allowSlow: 'allowSlow: true',
  bytes: 'bytes',
  atol: 'atol',
  grid: 'grid: …',
  passGrid: (entryPoint, workgroups) =>
    `{ entryPoint: '${entryPoint}', grid: ${workgroups ?? '…'} } in passes`,
  perInvocation: (elements) => `perInvocation: ${elements ? `[${elements.join(', ')}]` : '…'}`,
  uniform: (name, value) => member('uniforms', name, value?.includes(',') ? `[${value}]` : value),
  buffer: (name, length) => member('buffers', name, length),
  texture: (name) => member('textures', name, '[width, height]'),
  picture: (name) => member('textures', name, '{ data, shape }'),
  constant: (name) => member('constants', name),
  define: (name) => member('defines', name),
};
