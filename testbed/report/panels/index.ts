import type { Result } from '../../results/result.js';
import type { Panel } from '../charts/chart.js';
import { clusterPanels } from './cluster.js';
import { costPanels } from './costs.js';
import { groupPanels } from './groups.js';
import { sharedChannelPanels } from './shared-channels.js';
import { transcodingPanels } from './transcoding.js';

/** Gives a role's own panels for the report, or none if the run had no such node. */
export type RolePanels = (result: Result) => Panel[];

export const ROLE_PANELS: RolePanels[] = [
  costPanels,
  groupPanels,
  clusterPanels,
  sharedChannelPanels,
  transcodingPanels,
];
