// What crosses lanes, on a device with subgroups. They may have any width, and nothing is assumed
// of which invocations share one. All invocations must call these.

// The subgroup that holds invocation 0 rakes, with as many of its first 32 lanes as have no gap.
fn rakerOf(thread: u32) -> Raker {
  let dense = countTrailingZeros(~subgroupBallot(true).x);
  let lane = subgroupExclusiveAdd(1u);
  let rakes = subgroupAny(thread == 0u);
  return Raker(select(BLOCK, lane, rakes), 1u << firstLeadingBit(max(dense, 1u)));
}

// A scan of the rakers' totals that restarts every `span`, by Sklansky's network. Each raker's
// `after` has the bits of the next one's `before`.
fn acrossRakers(total: Item, raker: Raker, span: u32) -> Bounds {
  var bounds = Bounds(emptyItem(), total, total);
  var half = total;
  for (var distance = 1u; distance < 32u; distance *= 2u) {
    let other = subgroupShuffleXor(half, distance);
    if ((raker.lane & (span - 1u) & distance) != 0u) {
      bounds = Bounds(join(other, bounds.before), join(other, bounds.after), total);
    }
    half = join(other, half);
  }
  return bounds;
}

// False where another lane is known to have a lower key.
fn mayBeLeast(key: u32) -> bool {
  return key == subgroupMin(key);
}
