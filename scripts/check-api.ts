// What is released must keep working, so a change to the public surface has to be deliberate. This
// compares the built package with the reports in api/, which --local rewrites. It also fails on a
// public member with no comment, and on a public type that cannot be imported.
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';

const entries = {
  lanework: 'index',
  'lanework-io': 'io/index',
  'lanework-bench': 'shader-bench/index',
  'lanework-signal': 'signal/index',
  'lanework-linalg': 'linalg/index',
};
const silent = { default: { logLevel: ExtractorLogLevel.None, addToApiReportFile: false } };

mkdirSync('api', { recursive: true });
for (const [name, entry] of Object.entries(entries)) {
  const path = resolve(`dist/types/src/${entry}.d.ts`);
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: path,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          files: [path],
          compilerOptions: {
            module: 'nodenext',
            target: 'esnext',
            skipLibCheck: true,
            types: ['@webgpu/types'],
          },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve('api'),
        reportTempFolder: resolve('.cache/api'),
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
  const { succeeded } = Extractor.invoke(config, { localBuild: process.argv.includes('--local') });
  if (!succeeded) process.exitCode = 1;
}

const reportOf = (name: string): string => readFileSync(`.cache/api/${name}.api.md`, 'utf8');
const declared = (report: string, prefix: string): string[] =>
  report.match(new RegExp(`(?<=^${prefix}(type|interface|class) )\\w+`, 'gm')) ?? [];

const inCore = declared(reportOf('lanework'), 'export ');
for (const name of Object.keys(entries)) {
  const report = reportOf(name);
  const problems = [
    ...declared(report, '').flatMap((type) =>
      inCore.includes(type) ? [] : `${type} is not exported`,
    ),
    ...Array.from(
      report.matchAll(/\(undocumented\)\n\s*(.*)/g),
      ([, line]) => `no comment on ${line}`,
    ),
  ];
  for (const problem of problems) console.error(`${name}: ${problem}`);
  if (problems.length > 0) process.exitCode = 1;
}
