// Bins that add floats as 96-bit fixed-point numbers, which give the same bits in any order.
// The first round finds each bin's largest magnitude, and the second adds, with that magnitude's
// leading bit at bit 63. So each bin has its own scale, and room for 2^31 addends.
// Prelude: var limbs, three words for each bin, least first.

const INFINITE = 0x7f800000u;
// What the first limb records once a bin has met an infinity.
const RISES = 1u;
const FALLS = 2u;

fn limbAt(bin: u32, limb: u32) -> u32 { return limb * params.bins + bin; }
fn exponentOf(size: u32) -> u32 { return max(size >> 23u, 1u); }

fn negated(x: vec3u) -> vec3u {
  return ~x + vec3u(1u, u32(x.x == 0u), u32((x.x | x.y) == 0u));
}

fn fixedPoint(size: u32, largest: u32) -> vec3u {
  let mantissa = (size - ((exponentOf(size) - 1u) << 23u)) << 8u;
  let below = exponentOf(largest) - exponentOf(size);
  if (below >= 64u) { return vec3u(); }
  if (below >= 32u) { return vec3u(mantissa >> (below - 32u), 0u, 0u); }
  return vec3u((mantissa << 1u) << (31u - below), mantissa >> below, 0u);
}

fn clearBin(bin: u32) {
  atomicStore(&table[bin], 0u);
  for (var limb = 0u; limb < 3u; limb++) { atomicStore(&limbs[limbAt(bin, limb)], 0u); }
}

fn deposit(bin: u32, bits: u32, roundsLeft: u32) {
  let size = bits & 0x7fffffffu;
  if (roundsLeft > 0u) {
    atomicMax(&table[bin], size);
    return;
  }
  let largest = atomicLoad(&table[bin]);
  if (largest >= INFINITE) {
    if (size == INFINITE) { atomicOr(&limbs[limbAt(bin, 0u)], select(FALLS, RISES, bits == size)); }
    return;
  }
  var addend = fixedPoint(size, largest);
  if (bits != size) { addend = negated(addend); }
  var carry = 0u;
  for (var limb = 0u; limb < 3u; limb++) { // unroll
    let part = addend[limb] + carry;
    carry = u32(part < carry);
    if (part != 0u) { carry = u32(atomicAdd(&limbs[limbAt(bin, limb)], part) > ~part); }
  }
}

// The bits of the float nearest to x * 2^scale.
fn nearestFloat(x: vec3u, scale: i32) -> u32 {
  var words = x;
  var exponent = scale + 95 + 127;
  for (var i = 0; i < 2 && words.z == 0u; i++) {
    words = vec3u(0u, words.xy);
    exponent -= 32;
  }
  let zeros = countLeadingZeros(words.z);
  exponent -= i32(zeros);
  if (words.z == 0u || exponent < -23) { return 0u; }
  if (exponent > 254) { return INFINITE; }

  let head = (words.z << zeros) | ((words.y >> 1u) >> (31u - zeros));
  let isInexact = ((words.y << zeros) | words.x) != 0u;
  // A subnormal keeps fewer than 24 bits. Rounding up may carry into the exponent, as it should.
  let dropped = 8u + u32(max(1 - exponent, 0));
  let mantissa = (head >> 1u) >> (dropped - 1u);
  let rest = head << (32u - dropped);
  let roundsUp = rest > 0x80000000u || (rest == 0x80000000u && (isInexact || (mantissa & 1u) == 1u));
  return (u32(max(exponent - 1, 0)) << 23u) + mantissa + u32(roundsUp);
}

fn resultOf(bin: u32) -> u32 {
  let largest = atomicLoad(&table[bin]);
  var total: vec3u;
  for (var limb = 0u; limb < 3u; limb++) { // unroll
    total[limb] = atomicLoad(&limbs[limbAt(bin, limb)]);
  }
  if (largest >= INFINITE) {
    let isNotANumber = largest > INFINITE || total.x == (RISES | FALLS);
    return select(INFINITE | (u32(total.x == FALLS) << 31u), 0x7fc00000u, isNotANumber);
  }
  let sign = total.z & 0x80000000u;
  return sign | nearestFloat(select(total, negated(total), sign != 0u), i32(exponentOf(largest)) - 127 - 63);
}
