// One node on the virtual clock, with the test in the place of all its neighbours.
import { NodeRuntime } from '../../../services/runtime/node-runtime.js';
import { frame, request } from '../../support/messages.js';
import { prepare } from '../../support/scenarios.js';

export const TITLE = { video: 0, rendition: 0 };
export const SEGMENT_BYTES = 1000;

const link = { latency: '10ms', bandwidth: '1Gbps' };
const viewers = { role: 'community', parent: 'edge', arrivals: '1/s', link };
const SCENARIO = {
  version: 1,
  catalog: { videos: 2, length: { min: '4s', max: '4s' }, bitrate: '8kbps', block: '1s' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '1MB', link },
    peer: { role: 'cache', parent: 'edge', capacity: '1MB', link },
    c1: viewers,
    c2: viewers,
  },
  timeouts: { retry: '1s' },
  run: { duration: '10s', payload: 'sized' },
};

export async function worldWith(...overrides: string[]) {
  return (await prepare(SCENARIO, 'sim', overrides)).world;
}

/** The node `edge`, without a role. */
export function openBench(world, restart?) {
  const sent = [];
  const ignored: string[] = [];
  const context = new NodeRuntime(
    { name: 'edge', world, faults: [], restart },
    {
      transmit: (to, dueMs, message) => sent.push({ to, dueMs, ...message }),
      observedMs: () => 0,
      log() {},
    },
  );
  context.ignore = (reason) => ignored.push(reason);
  function pass(ms: number) {
    const endMs = context.nowMs + ms;
    context.at(endMs, () => undefined);
    context.agenda.runUntil(endMs);
  }
  const all = [];
  const tell = (from: string, message) => context.handlerOf(message).handle(message, from);
  return {
    ...{ context, ignored, pass, tell },
    /** A community's session has its name, unless the request gives another. */
    ask: (from: string, more = {}) => tell(from, request(from, more)),
    /** Answers the latest request to that peer for the segment, by default with all of it. */
    answer(from: string, { index = 0, ...more } = {}) {
      const asked = [...all, ...sent].findLast(
        ({ type, to, object }) => type === 'request' && to === from && object.index === index,
      );
      tell(from, frame(asked.id, { object: asked.object, bytes: SEGMENT_BYTES, ...more }));
    },
    /** What the node has sent since the last call, once this time has passed. */
    sentIn(ms = 100) {
      pass(ms);
      all.push(...sent);
      return sent.splice(0);
    },
  };
}

/** As `GET 0 to origin`, or `200 0 to c1` for a frame. */
export const outline = (messages) =>
  messages.map(
    ({ type, method, status, object, to }) =>
      `${method ?? status ?? type} ${object?.index} to ${to}`,
  );

export const nodeOf = (world, name = 'edge') =>
  world.scenario.nodes.find((node) => node.name === name);
