import type { Schedule } from '../../model/patching/equations.js';
import type { ProxyPlan } from '../multicast/planned-store.js';

const MBPS_PER_BYTE_PER_MS = 0.008;

export function toMbps(bytesPerMs: number): number {
  return bytesPerMs * MBPS_PER_BYTE_PER_MS;
}

export type LoadFigures = Record<'backboneMbps' | 'proxyMbps' | 'storageBytes', number>;

export interface PatchingPlan extends ProxyPlan {
  predicted: LoadFigures & { unicastMbps: number; asPrinted: LoadFigures };
  /** By video. */
  schedules: (Schedule & { delayMs: number })[];
}
