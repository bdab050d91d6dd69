// A recurrence along rows that are contiguous in memory. An invocation keeps one row's state, so its
// own accesses would each touch a sector. Instead the workgroup moves tiles of SPAN rounds through
// workgroup memory, reading and writing along the rows. The odd pitch keeps a column's cells in
// different banks.
// Prelude: as for accumulate-columns.wgsl; FIELDS; and fn putSlices(cell, Slices), getSlices(cell),
// putState(cell, State) and getState(cell). A round's state takes the place of its slices.

const PITCH = SPAN + 1u;
const CELLS = BLOCK * PITCH;

var<workgroup> tile: array<u32, FIELDS * CELLS>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let top = group * BLOCK;
  let height = min(BLOCK, params.outer - top);
  let works = thread < height;

  var state: State;
  if (works) { state = start(0u, top + thread, 1u, Resumes(vec4(params.first > 0u))); }
  for (var first = params.first; first < params.end; first += SPAN) {
    let count = min(SPAN, params.end - first);
    let left = select(first, params.length - first - count, REVERSE);

    for (var i = thread; i < height * SPAN; i += BLOCK) {
      let at = vec2u(i / SPAN, i % SPAN);
      if (at.y < count) { putSlices(at.x * PITCH + at.y, source(top + at.x, left + at.y, 1u)); }
    }
    workgroupBarrier();
    for (var i = 0u; works && i < count; i++) {
      let cell = thread * PITCH + select(i, count - 1u - i, REVERSE);
      state = body(0u, top + thread, 1u, termsOf(state, getSlices(cell), first + i));
      putState(cell, state);
    }
    workgroupBarrier();
    // An invocation reads here the cells that it fills next, so no third barrier is needed.
    for (var i = thread; i < height * SPAN; i += BLOCK) {
      let at = vec2u(i / SPAN, i % SPAN);
      if (at.y < count) { sink(top + at.x, left + at.y, 1u, getState(at.x * PITCH + at.y)); }
    }
  }
  if (works) { save(0u, top + thread, 1u, state); }
}
