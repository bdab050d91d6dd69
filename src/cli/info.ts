// `lanework info`: what this machine offers, and what to do about anything missing.
import type { Command } from 'commander';
import type { Context } from '../index.js';
import { textOf } from '../notes.js';
import { adviceFor } from './info-advice.js';
import { asFlags } from './spelling.js';
import { print, printJson } from './standard-output.js';

const jsonVersion = 1;
const shownLimits = {
  maxBufferSize: 'largest buffer',
  maxStorageBufferBindingSize: 'largest binding',
  maxComputeWorkgroupStorageSize: 'workgroup memory',
  maxComputeInvocationsPerWorkgroup: 'invocations per workgroup',
  maxComputeWorkgroupsPerDimension: 'workgroups per dimension',
  maxStorageBuffersPerShaderStage: 'storage buffers per stage',
};
const computeFeatures = ['subgroups', 'shader-f16', 'timestamp-query'];

const help = `
Examples:
  lanework info
  lanework info --json > machine.json`;

type Line = [label: string, value: string];

function showBytes(bytes: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log2(bytes + 16) / 10), 0), 3);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

function gpuLines({ adapter }: Context['info']): Line[] {
  if (!adapter) return [['adapter', 'none']];
  const { description, vendor, architecture, device, limits, features } = adapter;
  const name = [vendor, architecture, device].filter(Boolean).join(', ') || 'unnamed';
  return [
    ['adapter', `${name} (${adapter.class})`],
    ['driver', description || 'unknown'],
    ['features', computeFeatures.filter((known) => features.includes(known)).join(', ') || 'none'],
    ...Object.entries(shownLimits).map(([key, label]): Line => {
      return [label, key.endsWith('Size') ? showBytes(limits[key]) : String(limits[key])];
    }),
  ];
}

function cpuLines({ cpu }: Context['info']): Line[] {
  if (!cpu.available) return [['WebAssembly', 'not available']];
  return [
    ['threads', String(cpu.threads)],
    ['SIMD', cpu.simd ? 'yes' : 'no'],
    ['relaxed SIMD', cpu.relaxedSimd ? 'yes' : 'no'],
    ['vector width', `${cpu.vectorBits} bits`],
  ];
}

function wrap(text: string, width: number): string {
  return text.replace(new RegExp(`(.{1,${width}})(?: +|$)`, 'g'), '$1\n    ').trimEnd();
}

function section(title: string, lines: string[]): string {
  return lines.length > 0 ? `\n${title}\n${lines.map((line) => `  ${line}\n`).join('')}` : '';
}

async function info(
  version: string | undefined,
  flags: { json?: boolean; engineFlags: boolean },
): Promise<void> {
  const { createContext } = await import('../index.js');
  const cx = await createContext({ engineFlags: flags.engineFlags });
  const notes = cx.runtime.hardware.notes.map(({ message }) => textOf(message, asFlags));
  const info = { ...cx.info, notes };
  const usesGpu = cx.device !== null;
  await cx.dispose();
  const advice = adviceFor(info);
  const platform = `${process.platform} ${process.arch}`;

  if (flags.json) {
    const host = { lanework: version, node: process.versions.node, platform };
    return printJson({ version: jsonVersion, ...host, usesGpu, ...info, advice });
  }
  const table = (lines: Line[]): string[] =>
    lines.map(([label, value]) => label.padEnd(26) + value);
  const list = (texts: readonly string[]): string[] => texts.map((text) => `- ${wrap(text, 76)}`);
  await print([
    `lanework ${version} on Node ${process.versions.node}, ${platform}\n` +
      `Work runs on ${usesGpu ? 'the GPU or the CPU, whichever suits it' : 'the CPU'}.\n` +
      section('GPU', table(gpuLines(info))) +
      section('CPU', table(cpuLines(info))) +
      section('Notes', list(info.notes)) +
      section('What to do', list(advice)),
  ]);
}

export function addInfoCommand(program: Command): void {
  program
    .command('info')
    .summary('show the GPU adapter, its limits, threads and SIMD')
    .description('Show what this machine offers, and what to do about anything missing.')
    .option('--json', 'print it as JSON, with every limit and feature')
    .option('--no-engine-flags', 'show the CPU as a program has it by default')
    .addHelpText('after', help)
    .action((flags) => info(program.version(), flags));
}
