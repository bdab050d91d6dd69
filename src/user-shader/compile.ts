// Turns a user's WGSL into a pipeline, with errors that point into their file.
import type { BoundHandle } from '../backend.js';
import { LaneworkError, messageOf } from '../errors.js';
import { createComputePipeline, groupContents } from '../gpu/descriptors.js';
import { COMPUTE_STAGE } from '../gpu/device.js';
import { pipelineConstants, type Constants } from './constants.js';
import { lineBreak } from './line-break.js';
import { samplerLayout, textureLayout } from './handles.js';
import type { Reflection } from './reflect.js';

const excerptReach = 80;

/** `file:line:column: error: message`, then the line and a mark under the place. */
function locate(label: string, wgsl: string, message: GPUCompilationMessage): string {
  const { lineNum, linePos, length, type } = message;
  const line = wgsl.split(lineBreak)[lineNum - 1];
  if (line === undefined) return `${label}: ${type}: ${message.message}`;
  const start = Math.max(0, linePos - 1 - excerptReach);
  const excerpt = line.slice(start, linePos + excerptReach).replace(/[^\P{Cc}\t]/gu, '\ufffd');
  const indent = line.slice(start, linePos - 1).replace(/[^\t]/g, ' ');
  const mark = '^'.repeat(Math.max(1, Math.min(length, excerpt.length - indent.length)));
  return `${label}:${lineNum}:${linePos}: ${type}: ${message.message}\n${excerpt}\n${indent}${mark}`;
}

/** Runs `create` and gives its result with the error that WebGPU raised meanwhile, if any. */
export async function withErrors<T>(
  device: GPUDevice,
  create: () => T,
): Promise<[T, GPUError | null]> {
  device.pushErrorScope('out-of-memory');
  device.pushErrorScope('validation');
  let made: T;
  let errors: Promise<(GPUError | null)[]>;
  try {
    made = create();
  } finally {
    errors = Promise.all([device.popErrorScope(), device.popErrorScope()]);
  }
  const [invalid, outOfMemory] = await errors;
  return [made, outOfMemory ?? invalid];
}

/** Submits what `record` encodes, and gives the error if WebGPU refuses it. */
export async function submitChecked(
  device: GPUDevice,
  record: (encoder: GPUCommandEncoder) => void,
): Promise<GPUError | null> {
  const [, error] = await withErrors(device, () => {
    const encoder = device.createCommandEncoder();
    record(encoder);
    device.queue.submit([encoder.finish()]);
  });
  return error;
}

export async function compileModule(
  device: GPUDevice,
  label: string,
  wgsl: string,
): Promise<{ module: GPUShaderModule; warnings: string[] }> {
  const [module, failure] = await withErrors(device, () =>
    device.createShaderModule({ label, code: wgsl }),
  );
  const { messages } = await module.getCompilationInfo();
  const located = (...types: GPUCompilationMessageType[]): string[] =>
    [...messages].filter(({ type }) => types.includes(type)).map((m) => locate(label, wgsl, m));
  if (!failure) return { module, warnings: located('warning') };
  const errors = located('error', 'info').join('\n');
  throw new LaneworkError('shader', errors || `${label}: ${failure.message}`);
}

/** WebGPU's message without the list of calls that Dawn adds. */
export const briefly = (message: string): string =>
  message
    .split(/\n\s*- While /)[0]
    .replace(/\s+/g, ' ')
    .trim();

export interface Pipeline {
  pipeline: GPUComputePipeline;
  layouts: GPUBindGroupLayout[];
}

/** The layout is explicit, so that it holds just the variables that reflection found. */
export async function createPipeline(
  device: GPUDevice,
  { module, wgsl }: { module: GPUShaderModule; wgsl: string },
  { label, entryPoint, declarations, variables, textures, samplers }: Reflection,
  constants: Constants,
): Promise<Pipeline> {
  const slots = [
    ...variables.map((each) => ({ ...each, layout: { buffer: { type: each.space } } })),
    ...textures.map((each) => ({ ...each, layout: textureLayout(each) })),
    ...samplers.map((each) => ({ ...each, layout: samplerLayout(each) })),
  ];
  const groups = Math.max(0, ...slots.map(({ group }) => group + 1));
  if (groups > device.limits.maxBindGroups) {
    throw new LaneworkError(
      'limit',
      `${label}: @group(${groups - 1}) is past the device's limit of ${device.limits.maxBindGroups} groups.`,
    );
  }
  const [{ layouts, layout }, failure] = await withErrors(device, () => {
    const layouts = Array.from({ length: groups }, (_, index) =>
      device.createBindGroupLayout({
        entries: slots
          .filter(({ group }) => group === index)
          .map(({ binding, layout }) => ({ binding, visibility: COMPUTE_STAGE, ...layout })),
      }),
    );
    return { layouts, layout: device.createPipelineLayout({ bindGroupLayouts: layouts }) };
  });
  if (failure) throw new LaneworkError('limit', `${label}: ${briefly(failure.message)}`);
  const source = {
    name: label,
    code: wgsl,
    entryPoint,
    constants: pipelineConstants(declarations, constants),
  };
  try {
    return { layouts, pipeline: await createComputePipeline(device, layout, module, source) };
  } catch (cause) {
    throw new LaneworkError('shader', `${label}: ${briefly(messageOf(cause))}`, { cause });
  }
}

/** One bind group for each layout, with `resources` in the order of `variables`, and `handles` in any. */
export function createBindGroups(
  device: GPUDevice,
  { variables }: Reflection,
  { layouts }: Pipeline,
  resources: readonly GPUBufferBinding[],
  handles: readonly BoundHandle[] = [],
): GPUBindGroup[] {
  return layouts.map((layout, index) => {
    const entries = variables.flatMap(({ group, binding }, at) =>
      group === index ? [{ binding, resource: resources[at] }] : [],
    );
    const own = handles.filter(({ group }) => group === index);
    const made = device.createBindGroup({
      layout,
      entries: [...entries, ...own.map(({ binding, resource }) => ({ binding, resource }))],
    });
    groupContents.set(made, { entries, handles: own });
    return made;
  });
}
