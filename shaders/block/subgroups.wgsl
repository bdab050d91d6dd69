// What crosses lanes, on a device with subgroups. They may have any width, and nothing is assumed
// of which invocations share one. All invocations must call these.

// The subgroup that holds invocation 0 rakes, with as many of its first 32 lanes as have no gap.
fn rakerOf(thread: u32) -> Raker {
  let dense = countTrailingZeros(~subgroupBallot(true).x);
  let lane = subgroupExclusiveAdd(1u);
  let rakes = subgroupAny(thread == 0u);
  return Raker(select(BLOCK, lane, rakes), 1u << firstLeadingBit(max(dense, 1u)));
}

// The total of the earlier rakers among each `span`.
fn acrossRakers(total: Item, raker: Raker, span: u32) -> Item {
  let place = raker.lane & (span - 1u);
  var inclusive = total;
  for (var distance = 1u; distance < 32u; distance *= 2u) {
    let earlier = subgroupShuffleUp(inclusive, distance);
    if (place >= distance) { inclusive = join(earlier, inclusive); }
  }
  let before = subgroupShuffleUp(inclusive, 1u);
  return select(emptyItem(), before, place > 0u);
}

// False where another lane is known to have a lower key.
fn mayBeLeast(key: u32) -> bool {
  return key == subgroupMin(key);
}
