// Who has used each piece of memory. It grows with what is used, whatever the size of the buffers.
import { PairSet } from '../pair-set.js';

/** Memory is divided into cells of a vec4f, and a mask has a bit for each f16 of a cell. */
export const CELL_BYTES = 16;
export const MASK_BYTES = 2;

/** One invocation's access to one cell. */
export class Use {
  site = 0;
  line = 0;
  writes = false;
  mask = 0;
  /** Of the access, which may begin in an earlier cell. */
  offset = 0;
  workgroup = 0;
  invocation = 0;
  /** How many barriers, of any kind, the invocation had passed. */
  barriers = 0;
}

/** The words of a record. `KIND` has the line, above whether it writes, above the mask. */
const [NEXT, KIND, SITE, OFFSET, WORKGROUP, INVOCATION, BARRIERS, RECORD_WORDS] = [
  0, 1, 2, 3, 4, 5, 6, 7,
];
const WRITES = 1 << (CELL_BYTES / MASK_BYTES);
const LINE_SHIFT = CELL_BYTES / MASK_BYTES + 1;
const FIRST_WORDS = 1024;

function doubled(words: Uint32Array): Uint32Array {
  const grown = new Uint32Array(2 * words.length);
  grown.set(words);
  return grown;
}

/**
 * All of one user's uses must come before any of the next user's. It is then enough to keep the first
 * use of each kind: if that is the present user's own, nobody else has made one.
 */
export class Uses {
  private readonly cells = new PairSet();
  /** For each cell, its latest record. No record starts at 0. */
  private heads: Uint32Array = new Uint32Array(FIRST_WORDS);
  private records: Uint32Array = new Uint32Array(FIRST_WORDS);
  private end = RECORD_WORDS;
  private readonly earlier = new Use();

  /** `user` says who may not share memory. `onConflict` may keep neither of its arguments. */
  constructor(
    private readonly user: 'invocation' | 'workgroup',
    private readonly onConflict: (earlier: Use, later: Use) => void,
  ) {}

  clear(): void {
    this.cells.clear();
    this.end = RECORD_WORDS;
  }

  /** Adds a use of a cell of a region of memory, and gives whether it is the first of its kind. */
  add(region: number, cell: number, use: Use): boolean {
    const { records } = this;
    const kind = (use.line << LINE_SHIFT) | (use.writes ? WRITES : 0) | use.mask;
    const field = this.user === 'workgroup' ? WORKGROUP : INVOCATION;
    const user = this.user === 'workgroup' ? use.workgroup : use.invocation;
    const known = this.cells.size;
    const number = this.cells.numberOf(region, cell);
    const head = number < known ? this.heads[number] : 0;
    let isFirst = true;
    for (let at = head; at > 0; at = records[at + NEXT]) {
      const other = records[at + KIND];
      if (other === kind) isFirst = false;
      if (other & use.mask && (other | kind) & WRITES && records[at + field] !== user) {
        this.onConflict(this.read(at), use);
      }
    }
    if (!isFirst) return false;
    if (number === this.heads.length) this.heads = doubled(this.heads);
    this.heads[number] = this.append(head, kind, use);
    return true;
  }

  private append(next: number, kind: number, use: Use): number {
    const at = this.end;
    this.end += RECORD_WORDS;
    if (this.end > this.records.length) this.records = doubled(this.records);
    const { records } = this;
    records[at + NEXT] = next;
    records[at + KIND] = kind;
    records[at + SITE] = use.site;
    records[at + OFFSET] = use.offset;
    records[at + WORKGROUP] = use.workgroup;
    records[at + INVOCATION] = use.invocation;
    records[at + BARRIERS] = use.barriers;
    return at;
  }

  private read(at: number): Use {
    const { records, earlier } = this;
    const kind = records[at + KIND];
    earlier.line = kind >>> LINE_SHIFT;
    earlier.writes = (kind & WRITES) !== 0;
    earlier.mask = kind & (WRITES - 1);
    earlier.site = records[at + SITE];
    earlier.offset = records[at + OFFSET];
    earlier.workgroup = records[at + WORKGROUP];
    earlier.invocation = records[at + INVOCATION];
    earlier.barriers = records[at + BARRIERS];
    return earlier;
  }
}
