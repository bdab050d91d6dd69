// Runs the jobs with the options in the address. It is a file because a strict policy bars inline
// scripts, and it runs by itself because code injected by the test would be exempt from the policy.
import { runJobs } from './jobs.js';
import { createContext, LaneworkError } from './node_modules/lanework/dist/browser.js';

const { toNdarray, ...options } = JSON.parse(
  decodeURIComponent(globalThis.location.search.slice(1)),
);
const running = toNdarray
  ? createContext(options).then((cx) => cx.arange(3).toNdarray())
  : runJobs(createContext, options);
globalThis.outcome = await running.catch((error) => {
  if (!(error instanceof LaneworkError)) throw error;
  return { code: error.code, message: error.message };
});
