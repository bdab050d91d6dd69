// The flags that say where to run, which `lanework eval` and `lanework worker` share.
import { type Command, Option } from 'commander';
import { count } from './flag-values.js';

export const withContextFlags = (command: Command): Command =>
  command
    .addOption(
      new Option('--backend <name>', 'where to run')
        .choices(['auto', 'gpu', 'cpu'])
        .default('auto'),
    )
    .option('--threads <n>', 'CPU threads (default: one per core)', count)
    .option('--no-engine-flags', "leave Node's fused multiply-add and 256-bit vectors off")
    .option('--tuning <file>', 'a file from lanework tune');
