// Everything that can run in an isolated process. Arguments and results must survive JSON.
export * from './counts.js';
export { adapterName, beginPeerTrial } from './dawn.js';
export * from './memory.js';
export * from './overhead.js';
export { beginTrial, sampleTrial } from './trial.js';
