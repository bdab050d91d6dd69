// Writes the declarations in dist/types. TypeScript 5 and 6 get their WebGPU types in different
// ways, so the compiler's output alone would not serve both.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const entries = {
  index: 'src/index',
  io: 'src/io/index',
  bench: 'src/shader-bench/index',
  signal: 'src/signal/index',
  linalg: 'src/linalg/index',
};
const webgpuTypes = /^\/\/\/ <reference types="@webgpu\/types".*\n/m;

export function writeTypes(): void {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
  writeFileSync('dist/worker.d.ts', 'export {};\n');
  // CommonJS declarations can be both required and imported. So there is one set, with entries for
  // ES modules on top, and a Tensor is the same type either way.
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');

  // TypeScript 6 has WebGPU in its DOM library, and @webgpu/types clashes with that. So only older
  // versions get the package, through entries of their own that package.json points them to.
  for (const [name, entry] of Object.entries(entries)) {
    const path = `dist/types/${entry}.d.ts`;
    const declarations = readFileSync(path, 'utf8').replace(webgpuTypes, '');
    writeFileSync(path, `/// <reference lib="dom" />\n${declarations}`);
    const everything = `export * from './${entry}.js';\n`;
    const withWebgpu = `/// <reference types="@webgpu/types" />\n${everything}`;
    writeFileSync(`dist/types/${name}.d.mts`, everything);
    writeFileSync(`dist/types/${name}.ts5.d.mts`, withWebgpu);
    writeFileSync(`dist/types/${name}.ts5.d.ts`, withWebgpu);
  }
}
