import { ensure } from '../../model/collections.js';

/** Seven edges, and viewers who route over them. No video is more popular than another. */
export function sevenEdges(route = 'hash') {
  return {
    version: 2,
    catalog: { videos: 2000, length: { min: '1s', max: '2s' }, bitrate: '100kbps', block: '1s' },
    nodes: {
      origin: { role: 'origin' },
      edge: {
        role: 'cache',
        count: 7,
        parent: 'origin',
        capacity: '5MB',
        link: { latency: '20ms' },
      },
      city: {
        ...{ role: 'community', count: 2, parent: 'edge', route, link: { latency: '2ms' } },
        ...{ arrivals: '15/s', zipf: 0 },
      },
    },
    run: { duration: '9s', payload: 'sized' },
  };
}

/** By session: its video, when it first asked, and the edges that it asked, in order. */
export function routesTaken(transmissions) {
  const sessions = new Map();
  for (const { from, to, dueMs, message } of transmissions) {
    if (message.type !== 'request' || !from.startsWith('city')) continue;
    const create = () => ({ video: message.object.video, atMs: dueMs, edges: [] });
    const { edges } = ensure(sessions, message.session, create);
    if (edges.at(-1) !== to) edges.push(to);
  }
  return sessions;
}
