// Turns requests into values: on a side, or in arrays on the host.
import { after, attempt, finishing, inTurn, type Eventually } from '../eventually.js';
import type { Node, NodeOf } from '../expr/node.js';
import { bytesOf, newArray, viewAs, type TypedArray } from '../tensor/dtype.js';
import { isWhole } from '../tensor/layout.js';
import type { Shape } from '../tensor/shape.js';
import { throwFault, type Executor, type RunOptions } from './executor.js';
import type { Hardware } from './hardware.js';
import type { Ledger } from './ledger.js';
import type { HostPlace } from './places.js';
import { Request, type Settled } from './request.js';
import { settle } from './stages.js';
import { Handle, type Storage } from './storage.js';

/** Work that has its place in the queue, and whose value may still be on its way from the GPU. */
export interface Started<T> {
  readonly done: Eventually<T>;
}

export interface HostArray {
  readonly data: TypedArray;
  readonly shape: Shape;
}

const isWholeSource = (node: Node): node is NodeOf<'input'> =>
  node.kind === 'input' && isWhole(node, node.source.length);

export class Evaluator {
  constructor(
    private readonly hardware: Hardware,
    private readonly executor: Executor,
    private readonly ledger: Ledger,
    private readonly host: HostPlace,
  ) {}

  /** Settles a request, and gives it to `use` while what its probes stored is still there. */
  settled<T>(
    request: Request,
    options: RunOptions,
    use: (settled: Settled) => Eventually<T>,
  ): Eventually<T> {
    if (request.settled) return use(request.settled);
    const stored: Storage[] = [];
    const store = (stage: Settled): Eventually<Handle[]> =>
      after(this.executor.run(stage, { signal: options.signal }), (storages) => {
        stored.push(...storages);
        return storages.map((storage) => new Handle(storage));
      });
    const numbers = (nodes: readonly Node[]): Eventually<number[]> =>
      after(this.read(new Request(nodes.map((node) => ({ node }))), options), ({ done }) =>
        after(done, (arrays) =>
          after(throwFault(this.hardware), () => arrays.map(({ data }) => data[0])),
        ),
      );
    return finishing(
      () => after(settle(request, { store, numbers }), use),
      () => stored.forEach((storage) => this.ledger.free(storage)),
    );
  }

  read(request: Request, { signal }: RunOptions): Eventually<Started<HostArray[]>> {
    const nodes = request.outputs.map(({ node }) => node);
    if (nodes.every(isWholeSource)) {
      signal?.throwIfAborted();
      return this.copyOut(
        nodes.map(({ source }) => this.ledger.storageOf(source)),
        nodes,
      );
    }
    const options = { signal, toHost: true };
    return this.settled(request, options, (settled) =>
      after(this.executor.run(settled, options), (storages) =>
        finishing(
          () => this.copyOut(storages, settled.results),
          () => storages.forEach((storage) => this.ledger.free(storage)),
        ),
      ),
    );
  }

  private copyOut(
    storages: readonly Storage[],
    nodes: readonly Node[],
  ): Eventually<Started<HostArray[]>> {
    for (const { broken } of storages) if (broken) throw broken;
    const arrays = nodes.map(({ dtype, shape }, i) => ({
      data: newArray(dtype, storages[i].length),
      shape,
    }));
    const downloads: Promise<unknown>[] = [];
    const started = inTurn(storages, (storage, i) => {
      const { host, device, bytes } = storage;
      const into = bytesOf(arrays[i].data);
      if (host && !device?.shared)
        return this.hardware.pacer.copy(this.host.bytesOf(storage), into);
      if (!device || bytes === 0) return;
      return after(device.owner.download(device.buffer, into), ({ done }) => {
        // It is awaited below, but may fail before the others have started.
        done.catch(() => undefined);
        downloads.push(done);
      });
    });
    return after(started, () => ({
      done: downloads.length > 0 ? Promise.all(downloads).then(() => arrays) : arrays,
    }));
  }

  /** Lets `touch` change the values on the host. `overwrites`: it replaces them all. */
  onHost<T>(
    handle: Handle,
    overwrites: boolean,
    touch: (view: TypedArray) => Eventually<T>,
  ): Eventually<T> {
    const { host } = this;
    const storage = this.ledger.storageOf(handle);
    if (storage.broken && !overwrites) throw storage.broken;
    return after(overwrites ? undefined : host.fetch(storage), () => {
      const block = storage.host ?? host.acquire([storage.bytes])[0];
      const view = viewAs(storage.dtype, host.memory.bytes(block, storage.bytes));
      return attempt(
        () => touch(view),
        (result) => after(host.adopt(storage, block), () => result),
        (error) =>
          after(host.adopt(storage, block), () => {
            throw error;
          }),
      );
    });
  }
}
