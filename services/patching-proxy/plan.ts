import type { Schedule } from '../../model/patching/equations.js';
import { MBPS_PER_BYTE_PER_MS } from '../../topology/format.js';
import type { ProxyPlan } from '../multicast/planned-store.js';

export function toMbps(bytesPerMs: number): number {
  return bytesPerMs * MBPS_PER_BYTE_PER_MS;
}

export type LoadFigures = Record<'backboneMbps' | 'proxyMbps' | 'storageBytes', number>;

export interface PatchingPlan extends ProxyPlan {
  predicted: LoadFigures & { unicastMbps: number; asPrinted: LoadFigures };
  /** By video. */
  schedules: (Schedule & { delayMs: number })[];
}
