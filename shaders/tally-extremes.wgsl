// Bins that keep a minimum or a maximum, as an unsigned key that is greatest for the value sought.
// NaN beats every number, and -0 is below 0.
// Prelude: IS_FLOAT, IS_SIGNED, IS_MIN; fn identity() -> State.

const SIGN_BIT = 0x80000000u;
const FLIP = select(0u, 0xffffffffu, IS_MIN) ^ select(0u, SIGN_BIT, IS_FLOAT || IS_SIGNED);

// Puts floats in the order of signed integers. It is its own inverse.
fn inOrder(bits: u32) -> u32 { return select(bits, bits ^ ~SIGN_BIT, IS_FLOAT && bits >= SIGN_BIT); }

fn clearBin(bin: u32) { atomicStore(&table[bin], 0u); }

fn deposit(bin: u32, bits: u32, roundsLeft: u32) {
  let isNotANumber = IS_FLOAT && (bits & ~SIGN_BIT) > 0x7f800000u;
  atomicMax(&table[bin], select(inOrder(bits) ^ FLIP, 0xffffffffu, isNotANumber));
}

fn resultOf(bin: u32) -> u32 {
  let key = atomicLoad(&table[bin]);
  return select(inOrder(key ^ FLIP), bitcast<u32>(identity().v0.x), key == 0u);
}
