// The last pass of a compaction: writes the marked rows in their order, up to params.capacity.
// Prelude: fn loadBits(word); fn loadEnds(tile), the scanned counts; fn source(0, col, live);
// fn write(place, Source, lane). A row that is not marked may never be computed.

var<workgroup> counts: array<u32, BLOCK>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let tile = groupNumber(id);
  if (tile >= params.endGroup) { return; }
  let start = tile * params.chunk + thread * (params.chunk / BLOCK);
  let end = min(start + params.chunk / BLOCK, params.length);

  var own = 0u;
  for (var col = start; col < end; col += 32u) {
    own += countOneBits(bitcast<u32>(loadBits(col / 32u)));
  }
  var through = own;
  for (var gap = 1u; gap < BLOCK; gap *= 2u) {
    counts[thread] = through;
    workgroupBarrier();
    if (thread >= gap) { through += counts[thread - gap]; }
    workgroupBarrier();
  }
  var place = through - own;
  if (tile > 0u) { place += u32(loadEnds(tile - 1u)); }

  // Every lane is written and only the kept are moved past, so no branch depends on the mask.
  let limit = min(place + own, params.capacity);
  for (var first = start; first < end; first += 32u) {
    var col = first;
    for (var bits = bitcast<u32>(loadBits(first / 32u)); bits != 0u; bits >>= 4u) {
      let rows = source(0u, col, min(4u, end - col));
      for (var lane = 0u; lane < 4u; lane++) { // unroll
        let kept = (bits & (1u << lane)) != 0u;
        if (place < limit) { write(place, rows, lane); }
        place += u32(kept);
      }
      col += 4u;
    }
  }
}
