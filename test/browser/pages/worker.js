import { createContext } from 'lanework';
import { runOnBothSides } from './jobs.js';

runOnBothSides(createContext).then(globalThis.postMessage, globalThis.reportError);
