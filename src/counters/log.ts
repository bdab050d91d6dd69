// The log that an instrumented shader writes: its format, and the WGSL that appends to it.
// Each invocation's entries are in the order of its accesses and barriers.
import { STRAY_VARIABLE_BIT, type Recorder } from './recorder.js';

export type { Site } from './recorder.js';

/**
 * An entry is three words: the variable above the site; the workgroup, counted from `first`, above
 * the local invocation index; and the byte offset within the variable.
 */
export const ENTRY_WORDS = 3;
export const SITE_BITS = 20;
/** The top bit of the site's field: an index of the access was out of range. */
export const STRAY_BIT = 1 << (SITE_BITS - 1);
export const INVOCATION_BITS = 12;
export const MAX_SPAN = 2 ** (32 - INVOCATION_BITS) - 1;
/** No entry's second word. */
export const NOBODY = 2 ** 32 - 1;

/** The words at the start of the log. The host sets the first three, and the shader the rest. */
export const Header = {
  /** Only workgroups from `first`, and fewer than `span` past it, are logged. */
  first: 0,
  span: 1,
  capacity: 2,
  /** How many entries were asked for, which may be more than there was room for. */
  taken: 3,
  /** The size of the grid, which for an indirect dispatch only the device knows. */
  workgroups: 4,
};

// Two spare entries follow. The first takes whatever does not fit, and the second the accesses of
// workgroups outside the range. A probe then needs no branch, which halves the time to compile.
const SPARE_ENTRIES = 2;
const FIELDS = Object.keys(Header);
/** The second word of the first spare entry. Unlike `taken`, it cannot wrap around. */
export const OVERFLOW_WORD = FIELDS.length + 1;
export const HEADER_BYTES = 4 * (FIELDS.length + SPARE_ENTRIES * ENTRY_WORDS);

export const logBytes = (capacity: number): number => HEADER_BYTES + 4 * ENTRY_WORDS * capacity;
export const capacityOf = (bytes: number): number =>
  Math.floor((bytes - HEADER_BYTES) / (4 * ENTRY_WORDS));

/**
 * `capacity` is given where the log's type must have a fixed size. It does without `select`, a name
 * that shaders may take.
 */
function logSource(prefix: string, log: string, capacity?: number): string {
  const fields = FIELDS.map((name) => `${name}: ${name === 'taken' ? 'atomic<u32>' : 'u32'},`);
  const length = capacity ? `, ${SPARE_ENTRIES + capacity}` : '';
  return `
struct ${prefix}Entry { site: u32, who: u32, offset: u32 }
struct ${prefix}Log { ${fields.join(' ')} entries: array<${prefix}Entry${length}> }
var<private> ${prefix}who: u32;
var<private> ${prefix}inRange: bool;
var<private> ${prefix}capacity: u32;

fn ${prefix}begin(id: vec3<u32>, grid: vec3<u32>, invocation: u32) {
  let workgroup = id.x + grid.x * (id.y + grid.y * id.z);
  if (workgroup == 0u && invocation == 0u) { ${log}.workgroups = grid.x * grid.y * grid.z; }
  let number = workgroup - ${log}.first;
  ${prefix}who = (number << ${INVOCATION_BITS}u) | invocation;
  ${prefix}inRange = number < ${log}.span;
  ${prefix}capacity = ${log}.capacity;
}

fn ${prefix}append(site: u32, variable: u32, offset: u32) {
  let at = atomicAdd(&${log}.taken, u32(${prefix}inRange));
  let slot = u32(at < ${prefix}capacity) * (${SPARE_ENTRIES}u + at);
  let stray = (variable >> ${STRAY_VARIABLE_BIT}u) * ${STRAY_BIT}u;
  let entry = ${prefix}Entry((variable << ${SITE_BITS}u) | stray | site, ${prefix}who, offset);
  ${log}.entries[u32(${prefix}inRange) * slot + u32(!${prefix}inRange)] = entry;
}`;
}

export const logRecorder = (capacity?: number): Recorder => ({
  callFor: (_, number) => ({ name: 'append', tag: number }),
  source: ({ prefix, log }) => logSource(prefix, log, capacity),
});
