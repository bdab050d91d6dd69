// The last pass of a compaction: writes the marked rows in their order, up to params.capacity.
// Prelude: fn loadBits(word); fn loadEnds(tile), the scanned counts; fn source(0, col, live);
// fn write(position, Source, lane). A row that is not marked may never be computed.

var<workgroup> counts: array<u32, BLOCK>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let tile = groupNumber(id);
  if (tile >= params.endGroup) { return; }
  let start = tile * params.chunk + thread * (params.chunk / BLOCK);
  let end = min(start + params.chunk / BLOCK, params.length);

  var threadCount = 0u;
  for (var col = start; col < end; col += 32u) {
    threadCount += countOneBits(bitcast<u32>(loadBits(col / 32u)));
  }
  var inclusive = threadCount;
  for (var stride = 1u; stride < BLOCK; stride *= 2u) {
    counts[thread] = inclusive;
    workgroupBarrier();
    if (thread >= stride) { inclusive += counts[thread - stride]; }
    workgroupBarrier();
  }
  var position = inclusive - threadCount;
  if (tile > 0u) { position += u32(loadEnds(tile - 1u)); }

  // Branchless: every lane is written, and the position advances only for those that are kept.
  let limit = min(position + threadCount, params.capacity);
  for (var first = start; first < end; first += 32u) {
    var col = first;
    for (var bits = bitcast<u32>(loadBits(first / 32u)); bits != 0u; bits >>= 4u) {
      let rows = source(0u, col, min(4u, end - col));
      for (var lane = 0u; lane < 4u; lane++) { // unroll
        let kept = (bits & (1u << lane)) != 0u;
        if (position < limit) { write(position, rows, lane); }
        position += u32(kept);
      }
      col += 4u;
    }
  }
}
