import type { Planner } from './planner.js';

export const PLANNERS: Planner[] = [];
