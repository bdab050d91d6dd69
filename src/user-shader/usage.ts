// What an entry point does with its buffers and its position, judged from its tokens.
import { closing, references, type Declaration } from './declarations.js';

const updates = /^(\+\+|--|([-+*/%&|^]|<<|>>)=)$/;

/** The tokens on either side of the name at `at`, with its indices, members and parentheses. */
function aroundAccess(tokens: readonly string[], at: number): [before: number, next: number] {
  let [before, next] = [at - 1, at + 1];
  for (;;) {
    // After a name or a template, a parenthesis opens a call.
    const wrapped =
      tokens[before] === '(' && tokens[next] === ')' && !/[\p{L}\d_>]$/u.test(tokens[before - 1]);
    if (wrapped) [before, next] = [before - 1, next + 1];
    else if (tokens[next] === '[') next = closing(tokens, next) + 1;
    else if (tokens[next] === '.') next += 2;
    else return [before, next];
  }
}

/** Whether the functions read and write `name`. Taking a pointer to it counts as both. */
export function accessTo(
  functions: readonly Declaration[],
  name: string,
): { reads: boolean; writes: boolean } {
  const access = { reads: false, writes: false };
  for (const { tokens } of functions) {
    for (const at of references(tokens)) {
      if (tokens[at] !== name) continue;
      const [before, next] = aroundAccess(tokens, at);
      const pointer = tokens[before] === '&' && ['(', ',', '=', '*'].includes(tokens[before - 1]);
      if (pointer && tokens[before - 2] === 'arrayLength') continue;
      access.writes ||= pointer || tokens[next] === '=' || updates.test(tokens[next]);
      access.reads ||= tokens[next] !== '=';
    }
  }
  return access;
}

export interface Indexing {
  /** The shader looks at more of its position than `x`. If not, only a flat grid can cover it. */
  readsPastX: boolean;
  /** It also asks for the grid's size, so a long range may be folded into rows. */
  takesFoldedGrid: boolean;
}

export function indexingOf(reached: readonly Declaration[]): Indexing {
  const tokens = reached.flatMap((declaration) => declaration.tokens);
  const namesOf = (builtin: string): string[] =>
    tokens.flatMap((token, at) =>
      token === builtin && tokens[at - 2] === 'builtin'
        ? [tokens[tokens.indexOf(':', at) - 1]]
        : [],
    );
  const positions = [...namesOf('global_invocation_id'), ...namesOf('workgroup_id')];
  const looksPastX = (token: string, at: number): boolean =>
    positions.includes(token) &&
    tokens[at + 1] !== ':' &&
    tokens[at - 2] !== 'builtin' &&
    !(tokens[at + 1] === '.' && tokens[at + 2] === 'x');
  const readsPastX = tokens.some(looksPastX);
  return { readsPastX, takesFoldedGrid: readsPastX && namesOf('num_workgroups').length > 0 };
}
