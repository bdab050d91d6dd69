import { expect, test } from 'vitest';
import { runScript } from './support/process.js';

test.each(['cpu', 'gpu'])('a process that forgets dispose still exits (%s)', (backend) => {
  const body = `const cx = await createContext({ backend: '${backend}', threads: 3 });
    console.log(await cx.arange(2 ** 21).argmax().item());`;
  expect(runScript(body)).toMatchObject({ status: 0, stdout: String(2 ** 21 - 1) });
});

test.runIf(process.platform === 'linux')('with no driver, auto is quiet and gpu is refused', () => {
  const nowhere = {
    HOME: '/nonexistent',
    XDG_DATA_DIRS: '/nonexistent',
    XDG_CONFIG_DIRS: '/nonexistent',
  };
  const body = `const cx = await createContext();
    const refusal = await createContext({ backend: 'gpu' }).catch((error) => error.code);
    console.log(JSON.stringify([cx.device, await cx.arange(5).sum().item(), refusal, cx.info.notes]));`;
  const { status, stdout, stderr } = runScript(body, { env: nowhere });
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout)).toEqual([
    null,
    10,
    'unavailable',
    [expect.stringContaining('Vulkan')],
  ]);
});
