// argmin and argmax of each row, by atomics. Atomics have 32 bits, and a value with its index has
// 64, so there are two rounds: the minimum key, then the minimum index that has that key.
// Exact for every value and index. The first index wins a tie, -0 equals 0, and NaN beats all.
// Prelude: IS_FLOAT, IS_SIGNED, IS_MIN; fn source(row, col, live) -> State;
// fn sink(row, 0, 1, State); var workspace: array<atomic<u32>>.

const NONE = 0xffffffffu;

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

var<workgroup> winner: array<atomic<u32>, 2>;

// The least key in the workgroup, with the least index that has it. All invocations must call it.
fn blockMinIndex(key: u32, index: u32, thread: u32) -> vec2u {
  if (thread < 2u) { atomicStore(&winner[thread], NONE); }
  workgroupBarrier();
  if (mayBeLeast(key)) { atomicMin(&winner[0], key); }
  workgroupBarrier();
  let least = atomicLoad(&winner[0]);
  if (key == least) { atomicMin(&winner[1], index); }
  workgroupBarrier();
  return vec2u(least, atomicLoad(&winner[1]));
}

// The only pass over the data. A workgroup leaves its piece's key and index in the workspace.
@compute @workgroup_size(BLOCK)
fn offer(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  stageTables(thread);
  let piece = pieceAt(number);
  let lead = leadOf(piece);

  // If no key is below NONE, all are equal to it, and the piece's start is their first.
  var keys = vec4u(NONE);
  var cols = vec4u(piece.start);
  for (var at = piece.start + WIDTH * thread; at < piece.end + lead; at += WIDTH * BLOCK) {
    let col = max(at, piece.start + lead) - lead;
    let live = min(WIDTH, piece.end - col);
    let found = keysAt(piece.segment, col, live);
    let better = (found < keys) & liveLanes(live);
    keys = select(keys, found, better);
    cols = select(cols, col + LANES, better);
  }
  let key = minLane(keys);
  let best = blockMinIndex(key, minLane(select(vec4u(NONE), cols, keys == vec4u(key))), thread);
  if (thread < 2u) { atomicStore(&workspace[2u * number + thread], best[thread]); }
}

// A workgroup picks the winner among the pieces of a row.
@compute @workgroup_size(BLOCK)
fn report(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let row = groupNumber(id);
  if (row >= params.endGroup) { return; }
  stageTables(thread);
  var best = vec2u(NONE);
  for (var piece = row * params.chunks + thread; piece < (row + 1u) * params.chunks; piece += BLOCK) {
    let offered = vec2u(atomicLoad(&workspace[2u * piece]), atomicLoad(&workspace[2u * piece + 1u]));
    if (offered.x < best.x || best.y == NONE) { best = offered; }
  }
  let index = blockMinIndex(best.x, best.y, thread).y;
  if (thread > 0u) { return; }

  // The winner is read again, since its key has lost the sign of a zero.
  let col = index - index % WIDTH;
  let around = source(row, col, min(WIDTH, params.length - col));
  sink(row, 0u, 1u, State(vec4(around.v0[index - col]), vec4i(i32(index))));
}
