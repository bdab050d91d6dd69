// The log that an instrumented shader writes: its format, and the WGSL that appends to it.
// Each invocation's entries are in the order of its accesses and barriers.

/** A place in the source that accesses memory, or a barrier. */
export type Site = { readonly line: number } & (
  | { readonly space: 'storage' | 'workgroup'; readonly writes: boolean; readonly bytes: number }
  | { readonly space: 'barrier' }
);

/** The words at the start of the log. The host sets the first three, and the shader the rest. */
export const Header = {
  /** Only workgroups from `first`, and fewer than `span` past it, are logged. */
  first: 0,
  span: 1,
  capacity: 2,
  /** How many entries were asked for, which may be more than there was room for. */
  taken: 3,
  overflowed: 4,
  /** The size of the grid, which for an indirect dispatch only the device knows. */
  workgroups: 5,
};
export const HEADER_BYTES = 4 * Object.keys(Header).length;

/**
 * An entry is three words: the variable above the site; the workgroup, counted from `first`, above
 * the local invocation index; and the byte offset within the variable.
 */
export const ENTRY_WORDS = 3;
export const SITE_BITS = 20;
export const INVOCATION_BITS = 12;
export const MAX_SPAN = 2 ** (32 - INVOCATION_BITS) - 1;

export const logBytes = (capacity: number): number => HEADER_BYTES + 4 * ENTRY_WORDS * capacity;

/**
 * Every name starts with `prefix`. `log` is the expression for the log, and `capacity` is given
 * where its type must have a fixed size.
 */
export function logSource(prefix: string, log: string, capacity?: number): string {
  const fields = Object.keys(Header).map(
    (name) => `${name}: ${name === 'taken' ? 'atomic<u32>' : 'u32'},`,
  );
  return `
alias ${prefix}u32 = u32;
struct ${prefix}Entry { site: u32, who: u32, offset: u32 }
struct ${prefix}Log { ${fields.join(' ')} entries: array<${prefix}Entry, ${capacity ?? ''}> }
const ${prefix}NOBODY = 0xffffffffu;
var<private> ${prefix}who: u32;

fn ${prefix}begin(id: vec3<u32>, grid: vec3<u32>, invocation: u32) {
  let workgroup = id.x + grid.x * (id.y + grid.y * id.z);
  if (workgroup == 0u && invocation == 0u) { ${log}.workgroups = grid.x * grid.y * grid.z; }
  let number = workgroup - ${log}.first;
  ${prefix}who = ${prefix}NOBODY;
  if (number < ${log}.span) { ${prefix}who = (number << ${INVOCATION_BITS}u) | invocation; }
}

fn ${prefix}append(site: u32, variable: u32, offset: u32) {
  if (${prefix}who != ${prefix}NOBODY) {
    let at = atomicAdd(&${log}.taken, 1u);
    if (at < ${log}.capacity) {
      ${log}.entries[at] = ${prefix}Entry((variable << ${SITE_BITS}u) | site, ${prefix}who, offset);
    } else {
      ${log}.overflowed = 1u;
    }
  }
}

fn ${prefix}keep(slot: ptr<function, u32>, index: u32) -> u32 {
  *slot = index;
  return index;
}`;
}
