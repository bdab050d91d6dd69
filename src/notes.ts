// Advice names settings, which a program and the command line spell differently. So a message can
// be a function of the spelling, and a note has a topic. Nothing needs to match their wording.

export interface Spelling {
  /** The setting that chooses any one of these back ends. */
  backend(...names: ('auto' | 'gpu' | 'cpu')[]): string;
  /** Where the notes about this machine can be read. */
  readonly notes: string;
  /** How a message from `createContext` starts. */
  readonly contextPrefix: string;
}

export type Message = string | ((spell: Spelling) => string);

export type Topic =
  | 'no-cpu'
  | 'no-gpu'
  | 'one-thread'
  | 'software-adapter'
  | 'device-lost'
  | 'tuning'
  | 'float64-on-gpu'
  | 'too-large-for-gpu';

/** Something that is unavailable, and the remedy. */
export interface Note {
  readonly topic: Topic;
  readonly message: Message;
}

const inCode: Spelling = {
  backend: (...names) => `backend: ${names.map((name) => `'${name}'`).join(' or ')}`,
  notes: 'info.notes',
  contextPrefix: 'createContext: ',
};

export const textOf = (message: Message, spell: Spelling = inCode): string =>
  typeof message === 'string' ? message : message(spell);
