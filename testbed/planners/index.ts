import { clusterPlanner } from './cluster/planner.js';
import { patchingPlanner } from './patching/planner.js';
import type { Planner } from './planner.js';
import { skyscraperPlanner } from './skyscraper/planner.js';

export const PLANNERS: Planner[] = [clusterPlanner, patchingPlanner, skyscraperPlanner];
