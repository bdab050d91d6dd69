// Batches commands into submits, and catches what WebGPU would otherwise only log.
import { LaneworkError } from '../errors.js';
import { roundUp } from '../tensor/shape.js';
import { Usage } from './device.js';

const PARAMETER_BYTES = 2 ** 18;
/** The largest alignment that a device may ask of a dynamic offset. */
const PARAMETER_ALIGNMENT = 256;

export class Commands {
  readonly parameterBuffer: GPUBuffer;
  readonly parameters = new Int32Array(PARAMETER_BYTES / 4);
  /** Counts submits, so that what a failed one wrote can be found. */
  batch = 0;
  /** Estimated work that is recorded and not yet submitted. */
  work = 0;
  private parameterBytes = 0;
  private open?: GPUCommandEncoder;
  private openPass?: GPUComputePassEncoder;
  private readonly pendingChecks = new Set<Promise<void>>();

  constructor(
    private readonly device: GPUDevice,
    private readonly onError: (error: LaneworkError, batch: number) => void,
  ) {
    this.parameterBuffer = device.createBuffer({
      size: PARAMETER_BYTES,
      usage: Usage.uniform | Usage.copyDst,
    });
  }

  /** Whatever is recorded is submitted once the caller's synchronous code ends, if not before. */
  encoder(): GPUCommandEncoder {
    this.openPass?.end();
    this.openPass = undefined;
    if (!this.open) {
      this.open = this.device.createCommandEncoder();
      queueMicrotask(() => this.submit());
    }
    return this.open;
  }

  pass(descriptor?: GPUComputePassDescriptor): GPUComputePassEncoder {
    return (this.openPass ??= this.encoder().beginComputePass(descriptor));
  }

  /** Gives the byte offset of room for one dispatch's parameters. It may submit to make room. */
  reserveParameters(bytes: number): number {
    if (this.parameterBytes + bytes > PARAMETER_BYTES) this.submit();
    const offset = this.parameterBytes;
    this.parameterBytes += roundUp(bytes, PARAMETER_ALIGNMENT);
    return offset;
  }

  submit(): void {
    if (!this.open) return;
    const encoder = this.encoder();
    const { queue } = this.device;
    this.open = undefined;
    this.inErrorScopes(() => {
      if (this.parameterBytes > 0) {
        queue.writeBuffer(this.parameterBuffer, 0, this.parameters.buffer, 0, this.parameterBytes);
      }
      queue.submit([encoder.finish()]);
    });
    this.batch++;
    this.parameterBytes = this.work = 0;
  }

  /** The scopes open and close at once, so they never catch the application's own errors. */
  inErrorScopes<T>(calls: () => T): T {
    const { device, batch } = this;
    const filters = ['out-of-memory', 'internal', 'validation'] as const;
    for (const filter of filters) device.pushErrorScope(filter);
    try {
      return calls();
    } finally {
      const check = Promise.all(filters.map(() => device.popErrorScope().catch(() => null))).then(
        (errors) => {
          this.pendingChecks.delete(check);
          const cause = errors.find(Boolean);
          const code = cause === errors[2] ? 'limit' : 'shader';
          if (cause)
            this.onError(
              new LaneworkError(code, `WebGPU refused the work: ${cause.message}`, { cause }),
              batch,
            );
        },
      );
      this.pendingChecks.add(check);
    }
  }

  /** Resolves once every error in what has been submitted is reported. */
  errorsChecked(): Promise<unknown> | undefined {
    return this.pendingChecks.size > 0 ? Promise.all(this.pendingChecks) : undefined;
  }
}
