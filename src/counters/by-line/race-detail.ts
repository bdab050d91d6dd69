// Puts a race into words.
import type { AccessSite, Site, Variable } from '../recorder.js';
import type { Race } from '../shader-counters.js';
import type { Use } from './uses.js';
import { figure, idIn, invocationIn, verbOf, type Launch } from './wording.js';

export type Barrier = Extract<Site, { space: 'barrier' }>;
type Access = Omit<Use, 'site'> & { readonly site: AccessSite };

/** Where two accesses meet. If they do not, one is to a component of the other's vector. */
function placeOf({ name, type }: Variable, write: Access, other: Access): string {
  const offset = Math.max(write.offset, other.offset);
  if (write.site.space === 'texture') return `a texel of ${name}`;
  if (type?.element) return `${name}[${Math.floor(offset / type.element.stride)}]`;
  return type?.members ? `byte ${figure(offset)} of ${name}` : name;
}

const overlap = (a: Access, b: Access): boolean =>
  a.offset < b.offset + b.site.bytes && b.offset < a.offset + a.site.bytes;

function remedyFor(write: Access, other: Access, barriers: readonly Barrier[]): string {
  const needed = `${write.site.space}Barrier()`;
  if (!overlap(write, other)) {
    return 'They name different components, but a write to one may write the whole vector. Give each vector to one invocation, or use an array of scalars.';
  }
  const isTexture = write.site.space === 'texture';
  const apart = `Give each its own ${isTexture ? 'texel' : 'element, or use atomics'}.`;
  if (write.workgroup !== other.workgroup) {
    const ahead = 'Write to another binding, or read in a later dispatch.';
    return `No barrier orders different workgroups. ${other.writes ? apart : ahead}`;
  }
  if (write.barriers !== other.barriers) {
    const { call, line } = barriers[Math.min(write.barriers, other.barriers)];
    return `The ${call} at line ${line} does not order this memory. It needs a ${needed}.`;
  }
  if (write.site === other.site) return apart;
  return `Put a ${needed} between them.`;
}

/** `barriers` are those of the later access's workgroup. */
export function describeRace(
  variable: Variable,
  earlier: Access,
  later: Access,
  barriers: readonly Barrier[],
  launch: Launch,
): Race {
  const leads = earlier.writes && (!later.writes || earlier.line <= later.line);
  const [write, other] = leads ? [earlier, later] : [later, earlier];
  const writer = invocationIn(launch, write.workgroup, write.invocation);
  const rival =
    write.workgroup === other.workgroup
      ? `invocation ${idIn(launch.block, other.invocation)}`
      : invocationIn(launch, other.workgroup, other.invocation);
  const example =
    `At line ${write.line}, ${writer} writes ${placeOf(variable, write, other)}, ` +
    `and at line ${other.line}, ${rival} ${verbOf(other.site)} it.`;
  return {
    variable: variable.name,
    addressSpace: write.site.space,
    lines: [write.line, other.line],
    detail: `${example} ${remedyFor(write, other, barriers)}`,
  };
}
