// Evaluates the mask over a tile, in coalesced order, and keeps it as bits in workgroup memory.
// Prelude: TILE; fn source(0, col, live), whose .v0 is the mask; fn stage(i, Source), which
// may keep what else the source gives.

const MARK_WORDS = max(BLOCK, TILE / 32u);

// An invocation fills words of its own with the bits that it computes, so no atomics are needed.
var<workgroup> marks: array<u32, MARK_WORDS + MARK_WORDS / 32u>;

fn markTile(tile: u32, thread: u32) {
  for (var word = thread; word < MARK_WORDS; word += BLOCK) {
    var bits = 0u;
    for (var bit = 0u; bit < min(TILE / BLOCK, 32u); bit += WIDTH) {
      let i = (word / BLOCK * 32u + bit) * BLOCK + WIDTH * thread;
      let col = tile * TILE + i;
      if (col >= params.length) { break; }
      let live = min(WIDTH, params.length - col);
      let found = source(0u, col, live);
      let lanes = select(vec4u(), vec4u(1u, 2u, 4u, 8u), found.v0 & liveLanes(live));
      bits |= (lanes.x | lanes.y | lanes.z | lanes.w) << bit;
      stage(i, found);
    }
    marks[padded(word)] = bits;
  }
  workgroupBarrier();
}

// The bits of `count` elements of the tile, at most 32, from element `first` on.
fn marksFrom(first: u32, count: u32) -> u32 {
  var bits = 0u;
  for (var i = 0u; i < count; i += WIDTH) {
    let call = (first + i) / WIDTH;
    let bit = call / BLOCK * WIDTH;
    bits |= extractBits(marks[padded(bit / 32u * BLOCK + call % BLOCK)], bit % 32u, WIDTH) << i;
  }
  return bits;
}
