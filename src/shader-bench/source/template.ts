// Fills in a shader that is written for a preprocessor or as a JavaScript template string.
import { LaneworkError } from '../../errors.js';
import { lineBreak } from '../../user-shader/line-break.js';
import type { Spelling } from '../spelling.js';
import { evaluateCondition } from './condition.js';
import { marksOf, type Mark } from './template-marks.js';
import { editInPlace, lineAt, withoutComments, type Edit } from './text.js';

export interface FilledTemplate {
  wgsl: string;
  /** The given defines that it asked for. */
  used: string[];
  isTemplate: boolean;
}

/** An `#if` that is still open. */
interface Conditional {
  start: number;
  /** Whether the lines of the current branch are kept. */
  isActive: boolean;
  /** Whether no later branch can be kept. */
  isSettled: boolean;
  hasElse: boolean;
}

/** Macros that each name the next one twice would otherwise grow without end. */
const limits = { characters: 2 ** 20, depth: 64 };
const identifier = /^[_\p{XID_Start}]\p{XID_Continue}*/u;
const declared = /\b(?:const|override|let|var|fn|alias|struct)\s+(\p{XID_Continue}+)|\b(\w+)\s*:/gu;

const oneLine = (text: string): string => withoutComments(text).replace(lineBreak, ' ').trim();

/** The user's text, fit for a message of one line. */
function excerpt(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ');
  return line.length > 60 ? `${line.slice(0, 60)}…` : line;
}

class Filler {
  readonly used = new Set<string>();
  private readonly code: string;
  private readonly marks: Mark[];
  private readonly macros = new Map<string, { text: string; isGiven: boolean }>();
  /** Names that are filled in only as placeholders, as in `const N = ${N};`. */
  private readonly placeholderOnly: Set<string>;
  /** Where each name without a value was first needed. */
  private readonly missing = new Map<string, number>();
  private readonly open: Conditional[] = [];
  private expanded = 0;
  /** The offset that a message points to. */
  private at = 0;

  constructor(
    private readonly label: string,
    private readonly source: string,
    defines: Record<string, string>,
    private readonly spell: Spelling,
  ) {
    this.code = withoutComments(source);
    this.marks = marksOf(this.code);
    for (const [name, text] of Object.entries(defines)) {
      this.macros.set(name, { text: oneLine(String(text)), isGiven: true });
    }
    const names = new Set([...this.code.matchAll(declared)].map(([, a, b]) => a ?? b));
    const placeholders = this.marks.filter(({ kind }) => kind === 'placeholder');
    this.placeholderOnly = new Set(
      placeholders.map(({ text }) => text).filter((name) => names.has(name)),
    );
  }

  fill(): string {
    const edits: Edit[] = [];
    let previousEnd = 0;
    for (const mark of this.marks) {
      const { start, end } = mark;
      this.at = start;
      if (mark.kind === 'directive') {
        edits.push({ start: this.isActive ? start : previousEnd, end, text: '' });
        this.obey(mark.text);
        previousEnd = end;
      } else if (this.isActive && !(mark.kind === 'name' && this.placeholderOnly.has(mark.text))) {
        const text = this.replacement(mark, []);
        if (text === undefined) continue;
        if (mark.kind === 'name') this.checkNotDeclared(mark);
        edits.push({ start, end, text });
      }
    }
    if (this.open.length > 0) this.refuse('this #if has no #endif. Add one', this.open[0].start);
    this.checkNoneMissing();
    return editInPlace(this.source, edits);
  }

  private get isActive(): boolean {
    return this.open.at(-1)?.isActive ?? true;
  }

  private refuse(problem: string, at = this.at): never {
    const place = `${this.label}:${lineAt(this.source, at)}`;
    throw new LaneworkError('shader', `${place}: this file is a template, and ${problem}.`);
  }

  private checkNoneMissing(): void {
    if (this.missing.size === 0) return;
    const names = [...this.missing.keys()].map(excerpt);
    const lack = `${names.join(', ')} ${names.length > 1 ? 'have' : 'has'} no value`;
    const settings = names.map((name) => this.spell.define(name)).join(' ');
    this.refuse(`${lack}. Give ${settings}`, [...this.missing.values()][0]);
  }

  /** `const 8 = 4;` would get a compiler's error that explains nothing. */
  private checkNotDeclared({ start, text: name }: Mark): void {
    const before = this.code.slice(Math.max(0, start - 64), start);
    const keyword = /\b(const|override)\s+$/.exec(before)?.[1];
    if (!keyword || !this.macros.get(name)?.isGiven) return;
    throw new LaneworkError(
      'shader',
      `${this.label}:${lineAt(this.source, start)}: ${name} is declared with "${keyword}", so it is not a define. Set it with ${this.spell.constant(name)}.`,
    );
  }

  private lookUp(name: string): { text: string; isGiven: boolean } | undefined {
    const macro = this.macros.get(name);
    if (macro?.isGiven) this.used.add(name);
    return macro;
  }

  private noteMissing(name: string): void {
    if (!this.missing.has(name)) this.missing.set(name, this.at);
  }

  /** `within` lists the macros being expanded, which stay as they are, as in C. */
  private replacement({ kind, text: name }: Mark, within: string[]): string | undefined {
    if (kind === 'unclosed') this.refuse(`its ${name} is never closed. Add the }`);
    if (kind === 'directive') return undefined;
    const isName = kind === 'name';
    const macro = within.includes(name) ? undefined : this.lookUp(name);
    if (!macro) {
      if (!isName) this.noteMissing(name);
      return isName ? undefined : '0';
    }
    this.expanded += macro.text.length + 1;
    if (this.expanded > limits.characters || within.length > limits.depth) {
      this.refuse(`${excerpt(within[0] ?? name)} expands too far. Write its text out`);
    }
    const isVerbatim = macro.isGiven && (!isName || this.placeholderOnly.has(name));
    return isVerbatim ? macro.text : this.expand(macro.text, [...within, name]);
  }

  private expand(text: string, within: string[]): string {
    const edits = marksOf(text).flatMap((mark) => {
      const filled = this.replacement(mark, within);
      return filled === undefined ? [] : { ...mark, text: filled };
    });
    return editInPlace(text, edits);
  }

  private holds(keyword: string, condition: string): boolean {
    if (keyword.endsWith('def')) {
      const name = identifier.exec(condition)?.[0];
      if (name !== condition) this.refuse(`#${keyword} takes one name. Use #if defined(…)`);
      return (this.lookUp(name) === undefined) === keyword.endsWith('ndef');
    }
    const tested = condition.replace(
      /\bdefined\b\s*(?:\(\s*(\p{XID_Continue}+)\s*\)|(\p{XID_Continue}+))/gu,
      (_, a?: string, b?: string) => (this.lookUp(a ?? b!) ? '1' : '0'),
    );
    const value = evaluateCondition(this.expand(tested, []), (name) => this.noteMissing(name));
    if (Number.isNaN(value) && this.missing.size === 0) {
      this.refuse(`"${excerpt(condition)}" is not a simple condition. Run its preprocessor first`);
    }
    return Boolean(value);
  }

  private branch(keyword: string, rest: string): void {
    if (keyword.startsWith('if')) {
      this.open.push({
        start: this.at,
        isActive: false,
        isSettled: !this.isActive,
        hasElse: false,
      });
    }
    const conditional = this.open.at(-1);
    if (!conditional || (conditional.hasElse && keyword !== 'endif')) {
      this.refuse(`this #${keyword} has no #if. Remove it`);
    }
    if (keyword === 'endif') return void this.open.pop();
    conditional.hasElse = keyword === 'else';
    conditional.isActive =
      !conditional.isSettled && (conditional.hasElse || this.holds(keyword, rest));
    conditional.isSettled ||= conditional.isActive;
  }

  private define(rest: string): void {
    const name = identifier.exec(rest)?.[0] ?? this.refuse('this #define has no name. Add one');
    if (rest[name.length] === '(') {
      this.refuse(`the macro ${name} takes arguments. Make it a fn, or run its preprocessor first`);
    }
    if (this.lookUp(name)?.isGiven) return;
    this.macros.set(name, { text: rest.slice(name.length).trim(), isGiven: false });
  }

  private obey(line: string): void {
    // Bevy writes `#else ifdef`.
    const [, keyword, rest] = /^(\w*)\s*(.*)$/s.exec(line.replace(/^else\s+if/, 'elif'))!;
    if (/^((el)?if(n?def)?|else|endif)$/.test(keyword)) return this.branch(keyword, rest);
    if (!this.isActive || keyword === 'pragma' || keyword === 'define_import_path') return;
    if (keyword === 'define') return this.define(rest);
    if (keyword === 'undef') return void this.macros.delete(rest);
    const shown = `#${excerpt(line)}`;
    if (keyword === 'include' || keyword === 'import') {
      this.refuse(`${shown} needs another file. Join the files into one first`);
    }
    this.checkNoneMissing();
    if (keyword === 'error') {
      this.refuse(`it stops at ${shown}. Give what it asks for with ${this.spell.define('NAME')}`);
    }
    this.refuse(`${shown} is not a simple directive. Run its preprocessor first`);
  }
}

/** Valid WGSL that names none of `defines` comes back as it is. Each line keeps its number. */
export function fillTemplate(
  label: string,
  text: string,
  defines: Record<string, string>,
  spell: Spelling,
): FilledTemplate {
  const filler = new Filler(label, text, defines, spell);
  const wgsl = filler.fill();
  return { wgsl, used: [...filler.used], isTemplate: wgsl !== text };
}
