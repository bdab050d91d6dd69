// Runs one process of the suite and follows its events, so that a crash or a hang names its test.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** What a set-up ran on, as test/runtimes/main.ts found it. */
export interface SetupIdentity {
  label: string;
  backend: string;
  threads: number;
  relaxedSimd: boolean;
  vectorBits: number;
  adapter: string;
  hasSubgroups: boolean;
  usesSubgroups: boolean;
  block: number;
}

export interface Identity {
  engine: string;
  setups: SetupIdentity[];
}

type Event =
  | ({ type: 'identity' } & Identity)
  | { type: 'file'; file: string }
  | { type: 'start'; name: string }
  | { type: 'fail'; error: string }
  | { type: 'pass' | 'done' };

export interface Launch {
  command: string;
  args: string[];
  variables?: Record<string, string>;
  /** Whether it must be stopped once it is done. Otherwise it must end by itself. */
  staysOpen?: boolean;
  /** How long it may go without an event. */
  patienceMs: number;
  onPass(name: string, ms: number): void;
  onFail(name: string, error: string): void;
}

export interface Ending {
  identity?: Identity;
  /** The files that it began, the last of which it may not have finished. */
  files: string[];
  /** The Vulkan drivers on which it opened a device. */
  drivers: Set<string>;
}

const KEPT_LINES = 20;

export function supervise(launch: Launch): Promise<Ending> {
  const child = spawn(launch.command, launch.args, {
    env: { ...process.env, ...launch.variables },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const ending: Ending = { files: [], drivers: new Set() };
  let [name, startedAt, isDone, isHung] = ['start-up', 0, false, false];
  let output: string[] = [];
  const watchdog = setTimeout(() => (isHung = child.kill('SIGKILL')), launch.patienceMs);

  function onEvent(event: Event): void {
    watchdog.refresh();
    if (event.type === 'identity') ending.identity = event;
    else if (event.type === 'file') ending.files.push(event.file);
    else if (event.type === 'start') [name, startedAt, output] = [event.name, Date.now(), []];
    else if (event.type === 'pass') launch.onPass(name, Date.now() - startedAt);
    else if (event.type === 'fail') launch.onFail(name, event.error);
    else {
      [name, isDone] = ['exit', true];
      if (launch.staysOpen) child.kill();
    }
  }

  function onLine(line: string): void {
    if (line.startsWith('event {')) return onEvent(JSON.parse(line.slice('event '.length)));
    const driver = /Using ".*" with driver: "(.*)"/.exec(line)?.[1];
    if (driver) ending.drivers.add(driver);
    if (line && !line.startsWith('[Vulkan Loader]')) output = [...output.slice(-KEPT_LINES), line];
  }

  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', onLine);
  child.on('error', (error) => output.push(error.message));
  // A process that it started may hold the pipes open.
  child.on('exit', () => {
    setTimeout(() => [child.stdout, child.stderr].forEach((pipe) => pipe.destroy()), 5000).unref();
  });
  return new Promise((resolve) =>
    child.on('close', (code, signal) => {
      clearTimeout(watchdog);
      if (!isDone || (!launch.staysOpen && code !== 0)) {
        const cause = isHung
          ? `It hung: nothing happened for ${launch.patienceMs / 1000} s.`
          : `The process ended with ${signal ?? `code ${code}`}.`;
        launch.onFail(name, [cause, ...output].join('\n'));
      }
      resolve(ending);
    }),
  );
}
