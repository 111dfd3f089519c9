// What is asked of a node in each step of the timeline, and how it copes.
import { addTo } from '../../model/collections.js';

export interface Load {
  /** The objects that its viewers set out to get. Retries are not among them. */
  neededRequests: number;
  /** The `GET`s that came, and what they were answered. */
  requests: number;
  responses: Map<number, number>;
  /** The most requests that waited for a worker. */
  peakBacklog: number;
  /** The work that ended, and the part of it whose client had left. */
  workMs: number;
  wastedWorkMs: number;
}

export function emptyLoad(): Load {
  return {
    neededRequests: 0,
    requests: 0,
    responses: new Map(),
    peakBacklog: 0,
    workMs: 0,
    wastedWorkMs: 0,
  };
}

/** Of several steps or nodes, the backlog is the longest that any had. */
export function addLoad(total: Load, part: Load): Load {
  total.neededRequests += part.neededRequests;
  total.requests += part.requests;
  for (const [status, count] of part.responses) addTo(total.responses, status, count);
  total.peakBacklog = Math.max(total.peakBacklog, part.peakBacklog);
  total.workMs += part.workMs;
  total.wastedWorkMs += part.wastedWorkMs;
  return total;
}
