import type { Schedule } from '../../../model/patching/equations.js';
import type { ProxyPlan } from '../../multicast/planned-store.js';

export type LoadFigures = Record<'backboneMbps' | 'proxyMbps' | 'storageBytes', number>;

export interface PatchingPlan extends ProxyPlan {
  predicted: LoadFigures & { unicastMbps: number; asPrinted: LoadFigures };
  /** By video. */
  schedules: (Schedule & { delayMs: number })[];
}
