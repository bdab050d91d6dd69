// The last pass of an exact compaction: writes the marked rows in their order. No other is computed.
// Prelude: compact-tile.wgsl; fn loadBits(word); fn loadEnds(tile), the scanned counts.

fn keptFrom(tile: u32, first: u32) -> u32 {
  let col = tile * TILE + first;
  if (col >= params.length) { return 0u; }
  return extractBits(bitcast<u32>(loadBits(col / 32u)), col % 32u, SPAN);
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let tile = groupNumber(id);
  if (tile >= params.endGroup) { return; }
  stageTables(thread);
  var position = 0u;
  if (tile > 0u) { position = u32(loadEnds(tile - 1u)); }
  packTile(tile, position, rankRuns(tile, thread), thread);
}
