// The first pass of a compaction: turns the mask into bits, and counts them in each tile.
// The predicate is computed here and never again, so the counts and the packing cannot disagree.
// Prelude: fn source(0, col, live), whose .v0 is the mask; fn storeBits and storeCounts(i, i32).

var<workgroup> count: atomic<u32>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let tile = groupNumber(id);
  if (tile >= params.endGroup) { return; }
  let end = min((tile + 1u) * params.chunk, params.length);

  var threadCount = 0u;
  for (var start = tile * params.chunk + 32u * thread; start < end; start += 32u * BLOCK) {
    var bits = vec4u();
    var laneBits = vec4u(1u, 2u, 4u, 8u);
    for (var col = start; col < min(start + 32u, end); col += 4u) {
      let live = min(4u, end - col);
      bits |= select(vec4u(), laneBits, source(0u, col, live).v0 & liveLanes(live));
      laneBits *= 16u;
    }
    let word = bits.x | bits.y | bits.z | bits.w;
    storeBits(start / 32u, bitcast<i32>(word));
    threadCount += countOneBits(word);
  }
  atomicAdd(&count, threadCount);
  workgroupBarrier();
  if (thread == 0u) { storeCounts(tile, i32(atomicLoad(&count))); }
}
