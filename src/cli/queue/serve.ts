// The work of `lanework worker`: computes the pieces that its queue thread takes, until it is stopped.
import { realpathSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { stopSignals } from '../exit.js';
import { type ContextFlags, openContext } from '../open-context.js';
import { type Address, addressOf } from './address.js';
import { engineOf, PieceComputer } from './piece-computer.js';
import type { Pass } from './protocol.js';
import { errorOf, printable } from './reply.js';
import { removeExpiredFolders } from './result-folder.js';
import { Root } from './root.js';
import { threadCommand, type ThreadSetup, type ToMain, type ToThread } from './thread-messages.js';

export interface WorkerFlags extends ContextFlags {
  queue: string | true;
  root: string;
}

const sweepInterval = 3600_000;

const notice = (text: string): void => void process.stderr.write(`lanework: ${printable(text)}\n`);

/** Gives the number of pieces that it computed. */
async function serveUntilStopped(
  address: Address,
  root: Root,
  computer: PieceComputer,
  engine: string,
): Promise<number> {
  const thread = new Worker(realpathSync(process.argv[1]), {
    argv: [threadCommand],
    workerData: { address, root: root.path } satisfies ThreadSetup,
  });
  const post = (message: ToThread): void => {
    const moved = message.type === 'result' ? [message.bytes.buffer as ArrayBuffer] : [];
    thread.postMessage(message, moved);
  };
  const unlisten = (): void => stopSignals.forEach((signal) => process.off(signal, stop));
  // With no listener left, a second signal ends the process at once.
  const stop = (): void => {
    unlisten();
    post({ type: 'stop' });
  };
  for (const signal of stopSignals) process.on(signal, stop);

  let pass: Pass;
  let working: Promise<void> | undefined;
  let pieces = 0;
  try {
    await new Promise<void>((resolve, reject) => {
      thread.on('error', reject);
      thread.on('exit', () => reject(new Error('the queue thread has ended')));
      thread.on('message', (message: ToMain) => {
        switch (message.type) {
          case 'ready':
            return notice(`worker ready: serving ${root.path} for ${address.shown}, on ${engine}.`);
          case 'notice':
            return notice(message.text);
          case 'ended':
            return message.failure ? reject(errorOf(message.failure)) : resolve();
          case 'task':
            pass = message.pass ?? pass;
            working = computer.compute(pass, message.task).then((computed) => {
              if (computed.type === 'result') pieces++;
              post(computed);
            }, reject);
        }
      });
    });
    return pieces;
  } finally {
    unlisten();
    await thread.terminate();
    await working;
  }
}

export async function runWorker(flags: WorkerFlags): Promise<void> {
  const address = addressOf(flags.queue);
  const root = new Root(flags.root);
  await removeExpiredFolders(root);
  setInterval(() => removeExpiredFolders(root), sweepInterval).unref();

  const cx = await openContext(flags);
  const computer = new PieceComputer(cx, root, flags.memory);
  try {
    const pieces = await serveUntilStopped(address, root, computer, engineOf(cx));
    notice(`worker stopped after ${pieces} ${pieces === 1 ? 'piece' : 'pieces'}.`);
  } finally {
    await computer.close();
    await cx.dispose();
  }
}
