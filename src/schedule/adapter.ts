// Whether an adapter is used, and with which costs and geometry.
import { costs, type Costs } from './cost.js';
import { fitPolicy, overlay, policies } from './policy.js';
import type { AdapterClass, Limits, Policy } from './policy.js';
import { allowsCpu, type Machine } from './side.js';
import type { Tuning } from './tuning.js';

export interface DeviceSettings {
  readonly costs: Costs;
  readonly policy: Policy;
  /**
   * The most load in one dispatch, and in one submit: about a fifth of a second on the slowest of
   * its kind, far from the two seconds after which a driver resets the device.
   */
  readonly loadPerSubmit: number;
}

/** Wasm is faster than a software adapter, so `auto` does not open one. */
export const skipsAdapter = (machine: Machine, adapter: AdapterClass): boolean =>
  adapter === 'software' && allowsCpu(machine);

/** `supplied`: the device is the application's. It wants it used, so it is costed as hardware. */
export function deviceSettings(
  adapter: AdapterClass,
  limits: Limits,
  { supplied, tuning }: { supplied: boolean; tuning?: Tuning },
): DeviceSettings {
  const costedAs = supplied && adapter === 'software' ? 'integrated' : adapter;
  return {
    costs: overlay(costs[costedAs], tuning?.costs),
    policy: fitPolicy(overlay(policies[adapter], tuning?.policy), limits),
    loadPerSubmit: adapter === 'software' ? 5e8 : 1e10,
  };
}
