// The program that the size budget is for. The query lists the back ends.
import { createContext } from 'lanework';

async function run(backend) {
  const cx = await createContext({ backend });
  const x = cx.tensor([3, -1, 2]);
  return { argmin: await x.argmin().item(), kept: [...(await x.compact(x.gt(0)).read())] };
}

const backends = globalThis.location.search.slice(1).split(',');
Promise.all(backends.map(run)).then((outcome) => (globalThis.outcome = outcome));
