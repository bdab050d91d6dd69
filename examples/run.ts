// Runs one example on a small input and prints the result: npx tsx examples/run.ts kalman [gpu]
import { readdirSync } from 'node:fs';
import { createContext } from 'lanework';

const names = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.ts') && file !== 'run.ts')
  .map((file) => file.slice(0, -'.ts'.length));

const [name, backend = 'auto'] = process.argv.slice(2);
if (!names.includes(name) || (backend !== 'auto' && backend !== 'cpu' && backend !== 'gpu')) {
  console.error(`Usage: tsx examples/run.ts NAME [auto|cpu|gpu]\nNames: ${names.join(', ')}`);
  process.exit(2);
}

const { demo } = await import(`./${name}.js`);
const cx = await createContext({ backend });
console.log(await demo(cx));
await cx.dispose();
