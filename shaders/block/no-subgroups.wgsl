// What subgroups.wgsl gives, through workgroup memory. All invocations must call these.

const RAKERS = clamp(BLOCK / 8u, 1u, 16u);

var<workgroup> rakerTotals: array<Item, RAKERS>;

fn rakerOf(thread: u32) -> Raker {
  return Raker(thread, RAKERS);
}

fn acrossRakers(total: Item, raker: Raker, span: u32) -> Bounds {
  var before = emptyItem();
  if (RAKERS == 1u) { return Bounds(before, total, total); }
  if (raker.lane < RAKERS) { rakerTotals[raker.lane] = total; }
  workgroupBarrier();
  if (raker.lane < RAKERS) {
    for (var i = raker.lane & ~(span - 1u); i < raker.lane; i++) { before = join(before, rakerTotals[i]); }
  }
  return Bounds(before, join(before, total), total);
}

fn mayBeLeast(key: u32) -> bool {
  return true;
}
