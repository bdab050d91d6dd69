// Bins that add integers, with wrapping.

fn clearBin(bin: u32) { atomicStore(&table[bin], 0u); }
fn deposit(bin: u32, bits: u32, roundsLeft: u32) { atomicAdd(&table[bin], bits); }
fn resultOf(bin: u32) -> u32 { return atomicLoad(&table[bin]); }
