// Compares the built package's public surface with the reports in api/. --local rewrites them.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';

const entries = {
  lanework: 'index',
  'lanework-io': 'io/index',
  'lanework-bench': 'shader-bench/index',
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
