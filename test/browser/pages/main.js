import { createContext } from 'lanework';
import { runOnBothSides } from './jobs.js';

runOnBothSides(createContext).then((outcome) => (globalThis.outcome = outcome));
