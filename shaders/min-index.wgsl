// argmin and argmax of each row, by atomics. Atomics have 32 bits, and a value with its index has
// 64, so there are two rounds: the minimum key, then the minimum index that has that key.
// Exact for every value and index. The first index wins a tie, -0 equals 0, and NaN beats all.
// Prelude: IS_FLOAT, IS_SIGNED, IS_MIN; fn source(row, col, live) -> State;
// fn sink(row, 0, 1, State); var workspace: array<atomic<u32>>.

const NONE = 0xffffffffu;

// The workspace holds (key, index) for each row, and then for each piece.
fn winner(row: u32) -> u32 { return 2u * row; }
fn candidate(piece: u32) -> u32 { return 2u * (params.outer + piece); }

// Order-preserving unsigned keys: the value that is sought has the minimum key.
fn keysAt(row: u32, col: u32, live: u32) -> vec4u {
  let bits = bitcast<vec4u>(source(row, col, live).v0);
  let size = bits & vec4u(0x7fffffffu);
  var key = bits;
  if (IS_FLOAT) { key = select(0x80000000u - size, 0x80000000u + size, bits == size); }
  if (IS_SIGNED) { key = bits ^ vec4u(0x80000000u); }
  if (!IS_MIN) { key = ~key; }
  if (IS_FLOAT) { key = select(key, vec4u(), size > vec4u(0x7f800000u)); }
  return key;
}

fn minLane(lanes: vec4u) -> u32 { return min(min(lanes.x, lanes.y), min(lanes.z, lanes.w)); }

@compute @workgroup_size(BLOCK)
fn reset(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let row = groupNumber(id) * BLOCK + thread;
  if (row >= params.outer) { return; }
  atomicStore(&workspace[winner(row)], NONE);
  atomicStore(&workspace[winner(row) + 1u], NONE);
}

var<workgroup> bests: array<vec2u, BLOCK>;

// The only pass over the data. A workgroup reduces its piece, then updates the row's key.
@compute @workgroup_size(BLOCK)
fn offer(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  let piece = pieceAt(number);

  // If no key is below NONE, all are equal to it, and the piece's start is their first.
  var keys = vec4u(NONE);
  var cols = vec4u(piece.start);
  for (var col = piece.start + 4u * thread; col < piece.end; col += 4u * BLOCK) {
    let live = min(4u, piece.end - col);
    let found = keysAt(piece.segment, col, live);
    let better = (found < keys) & liveLanes(live);
    keys = select(keys, found, better);
    cols = select(cols, col + LANES, better);
  }
  var best = vec2u(minLane(keys), 0u);
  best.y = minLane(select(vec4u(NONE), cols, keys == vec4u(best.x)));

  for (var stride = BLOCK / 2u; stride > 0u; stride /= 2u) {
    if (thread >= stride && thread < 2u * stride) { bests[thread] = best; }
    workgroupBarrier();
    if (thread < stride) {
      let other = bests[thread + stride];
      if (other.x < best.x || (other.x == best.x && other.y < best.y)) { best = other; }
    }
  }
  if (thread == 0u) {
    atomicStore(&workspace[candidate(number)], best.x);
    atomicStore(&workspace[candidate(number) + 1u], best.y);
    atomicMin(&workspace[winner(piece.segment)], best.x);
  }
}

// Each piece that holds the winning key updates the row's index.
@compute @workgroup_size(BLOCK)
fn claim(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id) * BLOCK + thread;
  if (number >= params.pieces) { return; }
  let row = number / params.chunks;
  if (atomicLoad(&workspace[candidate(number)]) == atomicLoad(&workspace[winner(row)])) {
    atomicMin(&workspace[winner(row) + 1u], atomicLoad(&workspace[candidate(number) + 1u]));
  }
}

// Reads the winner again, since its key has lost the sign of a zero.
@compute @workgroup_size(BLOCK)
fn report(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  let row = group * BLOCK + thread;
  if (group >= params.endGroup || row >= params.outer) { return; }
  let index = atomicLoad(&workspace[winner(row) + 1u]);
  let col = index & ~3u;
  let around = source(row, col, min(4u, params.length - col));
  sink(row, 0u, 1u, State(vec4(around.v0[index - col]), vec4i(i32(index))));
}
