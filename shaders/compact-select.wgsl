// A compaction to a given size, in one pass: marks a tile, looks back for its place, and packs it.
// Prelude: compact-marks.wgsl, compact-tile.wgsl and look-back.wgsl; alias T, the output's type.

fn keptFrom(tile: u32, first: u32) -> u32 {
  return marksFrom(first, SPAN);
}

fn scanTile(tile: u32, thread: u32) -> Scanned {
  markTile(tile, thread);
  return rankRuns(tile, thread);
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let tile = takeTile(group, thread);
  let placed = placeTile(tile, thread);
  packTile(tile, placed.carry, placed.scanned, thread);

  // The tiles span the longer of the input and the output. Each row that is dropped clears one,
  // counted from the far end, so together they clear just what the kept rows leave.
  let span = max(params.length, params.capacity);
  let dropped = min(TILE, span - tile * TILE) - placed.scanned.total;
  let range = outputRange(span - (tile * TILE - placed.carry) - dropped, dropped);
  for (var i = range.x + thread; i < range.y; i += BLOCK) { storeOutput(i, T()); }
}
