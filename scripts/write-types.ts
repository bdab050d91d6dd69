// Writes the declarations in dist/types. TypeScript 5 and 6 get their WebGPU types in different
// ways, so the compiler's output alone would not serve both.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const entries = { index: 'src/index', io: 'src/io/index', bench: 'src/shader-bench/index' };
const webgpuTypes = /^\/\/\/ <reference types="@webgpu\/types".*\n/m;

export function writeTypes(): void {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
  writeFileSync('dist/worker.d.ts', 'export {};\n');

  // TypeScript 6 has WebGPU in its DOM library, and @webgpu/types clashes with that. So only older
  // versions get the package, through entries of their own that package.json points them to.
  for (const [name, entry] of Object.entries(entries)) {
    const path = `dist/types/${entry}.d.ts`;
    const declarations = readFileSync(path, 'utf8').replace(webgpuTypes, '');
    writeFileSync(path, `/// <reference lib="dom" />\n${declarations}`);
    writeFileSync(
      `dist/types/${name}.ts5.d.ts`,
      `/// <reference types="@webgpu/types" />\nexport * from './${entry}.js';\n`,
    );
  }
}
