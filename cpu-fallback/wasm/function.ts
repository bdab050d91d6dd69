// Builds a module of one function, in terms that read like the loops that they emit.
import { bytes, code, i32, unsignedLeb, type Code, type Term } from './instructions.js';

export const MAX_PAGES = 65536;

const I32 = bytes(0x7f);
const V128 = bytes(0x7b);

/** A local variable, as its own `local.get`. */
export type Local = Code & { readonly isLocal: true };

const localAt = (index: number): Local => (bytes(0x20) + unsignedLeb(index)) as Local;

const sized = (content: Code): Code => unsignedLeb(content.length) + content;

export class FunctionBuilder {
  readonly params: Local[];
  private locals = 0;
  private declarations = '';
  /** The locals that are in scope, and by type those that can be used again. */
  private readonly inScope: [type: Code, local: Local][] = [];
  private readonly free = { [I32]: [] as Local[], [V128]: [] as Local[] };
  private body = '';
  private depth = 0;

  /** The parameters are i32, and there is no result. */
  constructor(paramCount: number) {
    this.params = Array.from({ length: paramCount }, (_, index) => localAt(index));
  }

  emit(statement: Code): void {
    this.body += statement;
  }

  int(value: Term): Local {
    return this.local(I32, value);
  }

  vector(value: Code): Local {
    return this.local(V128, value);
  }

  set(local: Local, value: Term): void {
    this.emit(code(value) + bytes(0x21) + local.slice(1));
  }

  advance(local: Local, by: Term): void {
    this.set(local, i32.add(local, by));
  }

  /** The locals that a branch makes end with it, since an engine allows a function only 50,000. */
  if(condition: Term, then: () => void, otherwise?: () => void): void {
    this.nest(code(condition) + bytes(0x04), () => {
      this.scoped(then);
      if (!otherwise) return;
      this.emit(bytes(0x05));
      this.scoped(otherwise);
    });
  }

  /** `body` gets a function that leaves the block. */
  block(body: (leave: () => void) => void): void {
    const { depth } = this;
    this.nest(bytes(0x02), () =>
      body(() => this.emit(bytes(0x0c) + unsignedLeb(this.depth - depth - 1))),
    );
  }

  /** `body` returns the condition for another iteration. */
  repeat(body: () => Term): void {
    this.nest(bytes(0x03), () => this.emit(code(body()) + bytes(0x0d, 0)));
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
    const section = (id: number, entry: Code): Code => bytes(id) + sized(bytes(1) + entry);
    const module =
      bytes(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0) +
      section(1, bytes(0x60) + sized(I32.repeat(this.params.length)) + bytes(0)) +
      section(2, sized('env') + sized('memory') + bytes(2, 3, 1) + unsignedLeb(MAX_PAGES)) +
      section(3, bytes(0)) +
      section(7, sized('run') + bytes(0, 0)) +
      section(10, sized(unsignedLeb(this.locals) + this.declarations + this.body + bytes(0x0b)));
    const binary = new Uint8Array(module.length);
    for (let i = 0; i < binary.length; i++) binary[i] = module.charCodeAt(i);
    return binary;
  }

  private local(type: Code, value: Term): Local {
    let local = this.free[type].pop();
    if (!local) {
      local = localAt(this.params.length + this.locals++);
      this.declarations += bytes(1) + type;
    }
    this.inScope.push([type, local]);
    this.set(local, value);
    return local;
  }

  private scoped(body: () => void): void {
    const { length } = this.inScope;
    body();
    for (const [type, local] of this.inScope.splice(length)) this.free[type].push(local);
  }

  private nest(opening: Code, body: () => void): void {
    this.emit(opening + bytes(0x40));
    this.depth++;
    body();
    this.depth--;
    this.emit(bytes(0x0b));
  }
}
