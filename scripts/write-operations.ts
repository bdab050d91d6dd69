// An operation is declared in one place, and this brings its types and the manual up to date.
// Run it as `npm run operations`.
import { writeFileSync } from 'node:fs';
import { renderOperations } from './operations/render.js';

for (const [path, text] of await renderOperations()) writeFileSync(path, text);
