// A tile in workgroup memory. Buffers are read and written with neighbouring invocations on
// neighbouring elements, while the work gives each invocation a run. The tile turns one into the other.
// Prelude: TILE; alias Cell.

var<workgroup> cells: array<Cell, TILE + TILE / 32u>;

fn cellAt(i: u32) -> Cell { return cells[padded(i)]; }
fn setCell(i: u32, value: Cell) { cells[padded(i)] = value; }
