// Holds back the commands of a compute pass, so that a dispatch can be counted before it runs.
import type { BoundDispatch, DispatchPass } from '../backend.js';
import { groupContents, pipelineSources } from './descriptors.js';

type Launch = BoundDispatch['launch'];

export class CapturedPass implements DispatchPass {
  private pipeline?: GPUComputePipeline;
  private launch?: Launch;
  private readonly groups = new Map<number, { group: GPUBindGroup; offsets: number[] }>();

  setPipeline(pipeline: GPUComputePipeline): void {
    this.pipeline = pipeline;
  }

  setBindGroup(index: number, group: GPUBindGroup, offsets: number[] = []): void {
    this.groups.set(index, { group, offsets });
  }

  dispatchWorkgroups(x: number, y = 1, z = 1): void {
    this.setLaunch((pass) => pass.dispatchWorkgroups(x, y, z));
  }

  dispatchWorkgroupsIndirect(buffer: GPUBuffer, offset: number): void {
    this.setLaunch((pass) => pass.dispatchWorkgroupsIndirect(buffer, offset));
  }

  replay(pass: DispatchPass): void {
    pass.setPipeline(this.pipeline!);
    for (const [index, { group, offsets }] of this.groups) pass.setBindGroup(index, group, offsets);
    this.launch!(pass);
  }

  describe(): BoundDispatch {
    const bindings = [...this.groups].flatMap(([index, { group, offsets }]) => {
      const { entries, dynamic = [] } = known(groupContents.get(group));
      return entries.map(({ binding, resource: { buffer, offset = 0, size } }) => ({
        group: index,
        binding,
        buffer,
        offset: offset + (offsets[dynamic.indexOf(binding)] ?? 0),
        size: size ?? buffer.size - offset,
      }));
    });
    const handles = [...this.groups.values()].flatMap(
      ({ group }) => known(groupContents.get(group)).handles ?? [],
    );
    const source = known(pipelineSources.get(this.pipeline!));
    return { source, bindings, handles, launch: this.launch! };
  }

  private setLaunch(launch: Launch): void {
    if (this.launch) throw new Error('a captured pass takes one dispatch');
    this.launch = launch;
  }
}

function known<T>(descriptor: T | undefined): T {
  if (!descriptor) throw new Error('a pipeline or bind group was not made by descriptors.ts');
  return descriptor;
}
