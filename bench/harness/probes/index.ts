// Everything that can run in an isolated process. Arguments and results must survive JSON.
export * from './counts.js';
export { adapterName, runPeerTrial } from './dawn.js';
export * from './memory.js';
export * from './overhead.js';
export { runTrial } from './trial.js';
