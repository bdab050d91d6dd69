import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

/** Runs the built package in a process of its own, which must end by itself. */
function run(body, env = process.env) {
  const script = `import { createContext } from 'lanework'; ${body}`;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--input-type=module', '-e', script],
    {
      env,
      encoding: 'utf8',
      timeout: 60_000,
    },
  );
  return { status, stdout: stdout.trim(), stderr };
}

test.each(['cpu', 'gpu'])('a process that forgets dispose still exits (%s)', (backend) => {
  const body = `const cx = await createContext({ backend: '${backend}', threads: 3 });
    console.log(await cx.arange(2 ** 21).argmax().item());`;
  expect(run(body)).toMatchObject({ status: 0, stdout: String(2 ** 21 - 1) });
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
  const { status, stdout, stderr } = run(body, nowhere);
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout)).toEqual([
    null,
    10,
    'unavailable',
    [expect.stringContaining('Vulkan')],
  ]);
});
