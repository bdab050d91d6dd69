// The variables of a shader, each with all that may ever flow into it, in whatever order.
import { dataIn, none, originsOfPath, union, type Origins } from './origins.js';

/** A value, or with `cells` a reference or a pointer, whose origins are then those of its address. */
export interface Flow {
  readonly origins: Origins;
  /** Set if it is exactly a builtin, a variable that holds uniforms, or a part of either. */
  readonly path?: string;
  readonly cells?: ReadonlySet<Cell>;
  readonly isPointer?: boolean;
}

export class Cell {
  readonly origins = new Set<string>();
  /** What it points to, if it holds a pointer or a texture. */
  readonly pointees = new Set<Cell>();
  /** Null once it has been given two different values. */
  private path: string | null | undefined;

  /** `shared` is its name, if it is in storage or workgroup memory, or is a texture. */
  constructor(readonly shared?: string) {
    if (shared) this.origins.add(`data:${shared}`);
  }

  /** It only grows, so the flow is known once no cell's size changes. */
  get size(): number {
    return this.origins.size + this.pointees.size + Number(this.path === null);
  }

  /** Its first value, or an argument. */
  receive({ origins, path, cells = new Set(), isPointer }: Flow): void {
    this.add(origins);
    this.path = path !== undefined && (this.path === undefined || this.path === path) ? path : null;
    if (isPointer) for (const cell of cells) this.pointees.add(cell);
  }

  assign(origins: Origins): void {
    this.add(this.shared ? dataIn(origins) : origins);
    this.path = null;
  }

  /** What its name stands for. */
  reference(): Flow {
    if (this.pointees.size > 0)
      return { origins: this.origins, cells: this.pointees, isPointer: true };
    return { origins: none, cells: new Set([this]), path: this.path ?? undefined };
  }

  private add(origins: Origins): void {
    for (const origin of origins) this.origins.add(origin);
  }
}

/** The value at a reference. An element is not made from its index, unless data chose that. */
export function valueAt({ origins: address, path, cells = new Set() }: Flow): Flow {
  if (path !== undefined) return { origins: union(originsOfPath(path), dataIn(address)), path };
  return { origins: union(dataIn(address), ...[...cells].map(({ origins }) => origins)) };
}
