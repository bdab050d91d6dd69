// `lanework worker`: serves the pieces of jobs that `lanework eval --queue` sends.
import type { Command } from 'commander';
import { withContextFlags } from './context-flags.js';
import { byteSize } from './flag-values.js';
import type { WorkerFlags } from './queue/serve.js';
import { threadCommand } from './queue/thread-messages.js';

const help = `
The queue is a Redis or Valkey server: redis://[user:password@]host[:port][/database], or rediss://
for TLS. With no URL, --queue takes it from LANEWORK_QUEUE. The password may be in
LANEWORK_QUEUE_PASSWORD, where other users of the machine cannot see it.

The root is the folder that senders and workers share. A job reads only the files under it.
Ctrl-C stops the worker once its piece is done.

Examples:
  lanework worker --queue redis://head:6379 --root /data
  lanework eval "x - mean(x)" x=x.npy -o centred.npy --queue redis://head:6379 --root /data`;

export function addWorkerCommand(program: Command): void {
  const command = program
    .command('worker')
    .summary('serve the pieces of jobs from a queue')
    .description('Compute the pieces of jobs that lanework eval --queue sends, until stopped.')
    .requiredOption('--queue [url]', 'the Redis or Valkey server')
    .requiredOption('--root <dir>', 'the shared folder, as this machine sees it');
  withContextFlags(command)
    .option('--memory <size>', 'the most that a job may hold, such as 256MB', byteSize)
    .addHelpText('after', help)
    .action(async (flags: WorkerFlags) => {
      const { runWorker } = await import('./queue/serve.js');
      await runWorker(flags);
    });

  program.command(threadCommand, { hidden: true }).action(async () => {
    const { consumeQueue } = await import('./queue/worker-thread.js');
    await consumeQueue();
  });
}
