// Builds a module of one function, in terms that read like the loops that they emit.
import { code, i32, unsignedLeb, type Code, type Term } from './instructions.js';

export const MAX_PAGES = 65536;

const valueTypes = { i32: 0x7f, v128: 0x7b };

/** A local variable. Used as code, it is its own `local.get`. */
export type Local = Code & { readonly index: number };

const localAt = (index: number): Local => Object.assign([0x20, unsignedLeb(index)], { index });

function bytesOf(nested: Code, into: number[] = []): number[] {
  for (const item of nested) {
    if (typeof item === 'number') into.push(item);
    else bytesOf(item, into);
  }
  return into;
}

function sized(content: Code): Code {
  const bytes = bytesOf(content);
  return [unsignedLeb(bytes.length), bytes];
}

const name = (text: string): Code => sized([...text].map((letter) => letter.charCodeAt(0)));

export class FunctionBuilder {
  readonly params: Local[];
  private readonly types: number[] = [];
  private readonly body: Code[] = [];
  private depth = 0;

  /** The parameters are i32, and there is no result. */
  constructor(paramCount: number) {
    this.params = Array.from({ length: paramCount }, (_, index) => localAt(index));
  }

  emit(statement: Code): void {
    this.body.push(statement);
  }

  int(value: Term): Local {
    return this.local('i32', value);
  }

  vector(value: Code): Local {
    return this.local('v128', value);
  }

  set(local: Local, value: Term): void {
    this.emit([code(value), 0x21, unsignedLeb(local.index)]);
  }

  advance(local: Local, by: Term): void {
    this.set(local, i32.add(local, by));
  }

  if(condition: Term, then: () => void, otherwise?: () => void): void {
    this.nest([code(condition), 0x04], () => {
      then();
      if (!otherwise) return;
      this.emit([0x05]);
      otherwise();
    });
  }

  /** `body` gets a function that leaves the block. */
  block(body: (leave: () => void) => void): void {
    const { depth } = this;
    this.nest([0x02], () => body(() => this.emit([0x0c, unsignedLeb(this.depth - depth - 1)])));
  }

  /** `body` returns the condition for another iteration. */
  repeat(body: () => Term): void {
    this.nest([0x03], () => this.emit([code(body()), 0x0d, 0]));
  }

  /** Runs `body` until it calls the function that it gets. */
  loop(body: (leave: () => void) => void): void {
    this.block((leave) =>
      this.repeat(() => {
        body(leave);
        return 1;
      }),
    );
  }

  while(condition: Code, body: () => void): void {
    this.if(condition, () =>
      this.repeat(() => {
        body();
        return condition;
      }),
    );
  }

  /** Compares as unsigned, so that a last step past 2^31 still ends the loop. */
  forRange(start: Term, end: Term, step: Term, body: (i: Local) => void): void {
    const i = this.int(start);
    this.while(i32.ltU(i, end), () => {
      body(i);
      this.advance(i, step);
    });
  }

  /** A module that imports a shared memory as env.memory, and exports the function as run. */
  encode(): Uint8Array<ArrayBuffer> {
    const section = (id: number, entry: Code): Code => [id, sized([1, entry])];
    const locals = [unsignedLeb(this.types.length), this.types.map((type) => [1, type])];
    return Uint8Array.from(
      bytesOf([
        [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
        section(1, [0x60, this.params.length, this.params.map(() => valueTypes.i32), 0]),
        section(2, [name('env'), name('memory'), 2, 3, 1, unsignedLeb(MAX_PAGES)]),
        section(3, [0]),
        section(7, [name('run'), 0, 0]),
        section(10, sized([locals, this.body, 0x0b])),
      ]),
    );
  }

  private local(type: keyof typeof valueTypes, value: Term): Local {
    const local = localAt(this.params.length + this.types.push(valueTypes[type]) - 1);
    this.set(local, value);
    return local;
  }

  private nest(opening: Code, body: () => void): void {
    this.emit([opening, 0x40]);
    this.depth++;
    body();
    this.depth--;
    this.emit([0x0b]);
  }
}
