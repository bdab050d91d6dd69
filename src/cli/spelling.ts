import type { Spelling } from '../notes.js';

/** How the core's advice names its settings on the command line. */
export const asFlags: Spelling = {
  backend: (...names) => names.map((name) => `--backend ${name}`).join(' or '),
  notes: 'lanework info',
  contextPrefix: '',
};
