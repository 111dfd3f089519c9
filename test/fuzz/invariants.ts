// Watches a simulation from outside the nodes: by the messages that pass between them.
import { Catalog } from '../../model/catalog.js';
import { addTo } from '../../model/collections.js';
import { keyOf } from '../../model/object-name.js';
import { sum } from '../../model/statistics.js';
import { emptyLinkTally } from '../../services/runtime/records.js';
import { request } from '../support/messages.js';
import { scratchFolder } from '../support/scenarios.js';
import { interceptMessages, openSimulation } from '../support/simulation.js';
import { Provenance } from './provenance.js';
import { channelViolations, withChannels } from './random-channels.js';
import { withLogs } from './random-logs.js';
import { playbackViolations, withPlayers } from './random-players.js';
import { DURATION_MS, FAULTS_END_MS, randomScenario, withBursts } from './random-scenario.js';
import {
  TIGHT,
  connectionViolations,
  withLimits,
  withPathways,
  withServerFaults,
  withTightQueuesMarked,
} from './random-servers.js';
import { withTraces } from './random-traces.js';
import { prefetchViolations, withVideoCaches } from './random-video-caches.js';
import { recordViolations } from './records.js';

/** Long enough for a failover, a retry, and a passed-over sibling's return. */
const RECOVERY_MS = 3000;
const DRAIN_MS = 60_000;
const PROBE_ID = 1e9;
const sizeOf = (message) => message.bytes ?? 64;
const PROBED_ROLES = ['proxy', 'proxy-a', 'proxy-b', 'cache'];
const cachesOf = ({ scenario }) => scenario.nodes.filter(({ role }) => PROBED_ROLES.includes(role));

/** Asks a cache for every block, as its parent never would, and notes what it has at once. */
function probeCaches(sim) {
  const { world, simulation } = sim;
  for (const { name, parent } of cachesOf(world)) {
    world.catalog.videoSegments.forEach((segments, video) => {
      for (let index = 0; index < segments; index++) {
        for (let rendition = 0; rendition < (world.catalog.ladderKbps?.length ?? 1); rendition++) {
          const probe = { id: PROBE_ID, video, rendition, index, isOnlyIfCached: true };
          const session = `probe-${video}-${rendition}-${index}`;
          simulation.deliver(
            parent,
            name,
            simulation.nowMs,
            request(session, { ...probe, connectionState: 'new' }),
          );
        }
      }
    });
  }
}

function* capacityViolations({ world, transmissions, measurements }) {
  const catalog = new Catalog(world.catalog);
  for (const { name, settings } of cachesOf(world)) {
    const segments = new Map();
    for (const { from, message } of transmissions) {
      const { id, status, object } = message;
      if (from === name && id === PROBE_ID && status === 200)
        segments.set(keyOf(catalog, object), catalog.segmentBytes(object, object.index));
    }
    const heldBytes = [...segments.values()].reduce((a, b) => a + b, 0);
    const { prefixCapacityBytes = 0, suffixCapacityBytes = 0 } = settings;
    const { capacityBytes = prefixCapacityBytes + suffixCapacityBytes } = settings;
    const { storedBytes } = measurements.node(name).status;
    if (storedBytes > capacityBytes)
      yield `capacity: ${name} stores ${storedBytes} of ${capacityBytes} bytes`;
    if (heldBytes > capacityBytes)
      yield `capacity: ${name} holds ${heldBytes} of ${capacityBytes} bytes`;
  }
}

function* conservationViolations({ world, measurements, transmissions }, offered, received, nowMs) {
  const killed = world.scenario.faults
    .flatMap(({ effects }) => effects)
    .filter(({ kind }) => kind === 'kill')
    .map(({ node }) => node);
  const [carried, video, arrived] = [new Map(), new Map(), new Map()];
  for (const { from, to, message, dueMs } of transmissions) {
    addTo(carried, `${from}>${to}`, sizeOf(message));
    if (message.type === 'frame' || message.type === 'cast')
      addTo(video, `${from}>${to}`, sizeOf(message));
    if (dueMs <= nowMs) addTo(arrived, `${from}>${to}`, sizeOf(message));
  }
  for (const [link, offeredBytes] of offered) {
    const [from, to] = link.split('>');
    const tally = measurements.node(from).links.get(to) ?? emptyLinkTally();
    const { sentBytes, lostBytes, droppedBytes, bytesByTraffic } = tally;
    // A kill takes the sender's queue with it, and whatever is on its way to the dead.
    const vanishedInQueue = offeredBytes - sentBytes - lostBytes - droppedBytes;
    const vanishedOnWay = (arrived.get(link) ?? 0) - (received.get(link) ?? 0);
    // Video that no frame brought: a channel's that was lost, or what a cancel overtook.
    const unsentVideo = sum(bytesByTraffic.values()) - (video.get(link) ?? 0);
    const isSound =
      unsentVideo >= 0 &&
      sentBytes + (bytesByTraffic.has('multicast') ? lostBytes : 0) >=
        (carried.get(link) ?? 0) + unsentVideo &&
      (killed.includes(from) ? vanishedInQueue >= 0 : vanishedInQueue === 0) &&
      (killed.includes(to) || killed.includes('broker') ? vanishedOnWay >= 0 : vanishedOnWay === 0);
    if (!isSound)
      yield `conservation: ${link} lost track of ${vanishedInQueue}, ${unsentVideo} and ${vanishedOnWay} bytes`;
  }
}

/** Calls `count` with the size of all that a node puts on a link: messages, frames and packets. */
function watchOffers(outbound, count) {
  const { link, packetHops, sendAhead } = outbound;
  outbound.sendAhead = (message, readyMs) => {
    const isSent = sendAhead.call(outbound, message, readyMs);
    if (isSent) count(sizeOf(message));
    return isSent;
  };
  const { sendControl, sendFrame } = link;
  link.sendControl = (bytes, ...rest) => (count(bytes), sendControl.call(link, bytes, ...rest));
  link.sendFrame = (flow, bytes, ...rest) => (
    count(bytes),
    sendFrame.call(link, flow, bytes, ...rest)
  );
  const hop = packetHops.at(-1);
  for (const method of hop ? ['take', 'passUnqueued'] : []) {
    const pass = hop[method];
    hop[method] = (train) => (count(train.wireBytes), pass.call(hop, train));
  }
}

function* viewerViolations({ world, measurements }) {
  const { ledger } = measurements;
  for (const { id } of ledger.waiting) yield `ending: ${id} neither started nor failed`;
  for (const { name } of world.scenario.nodes) {
    if (measurements.node(name).status.viewers > 0) yield `ending: viewers never leave ${name}`;
  }
  for (const { id, arrivalMs, outcome } of ledger.rows(DURATION_MS)) {
    if (outcome !== 'failed' || world.scenario.description === TIGHT) continue;
    if (world.scenario.faults.length === 0)
      yield `delivery: ${id} failed, with no fault and ample links`;
    else if (arrivalMs > FAULTS_END_MS + RECOVERY_MS)
      yield `recovery: ${id} failed after the faults`;
  }
  for (const { id, corruptFrames } of ledger.sessions.values()) {
    if (corruptFrames > 0) yield `integrity: ${id} got wrong bytes`;
  }
}

export function scenarioOf(seed: number) {
  const steps = [withChannels, withServerFaults, withLimits, withPlayers, withPathways, withBursts];
  return [...steps, withLogs, withVideoCaches, withTightQueuesMarked].reduce(
    (scenario, step) => step(scenario, scratchFolder),
    withTraces(randomScenario(seed), scratchFolder),
  );
}

/** What went wrong in the scenario of this seed. `plant` may break each node as it starts. */
export async function violationsOf(seed: number, plant = undefined) {
  const violations = [];
  const [offered, received, controls] = [new Map(), new Map(), new Map()];
  const services = new Map();
  const watch = (context, service) => {
    services.set(context.name, service);
    const { name, transmit } = context;
    const provenance = new Provenance(context, service);
    for (const [to, link] of context.links) {
      watchOffers(link, (bytes) => addTo(offered, `${name}>${to}`, bytes));
      controls.set(`${name}>${to}`, link.link.controls);
    }
    // What a shared hop drops is counted on the real link that it stands for.
    for (const [via, { packets }] of context.links.sharedHops) {
      const { dropped } = packets.listener;
      packets.listener.dropped = (count, bytes) => {
        addTo(offered, `${name}>${via}`, bytes);
        dropped(count, bytes);
      };
    }
    context.transmit = (to, dueMs, message) => {
      if (dueMs < context.nowMs) violations.push(`causality: ${name} sent into the past`);
      if (message.type === 'frame' && !provenance.maySend(message)) {
        violations.push(
          `provenance: ${name} served ${message.object.video}.${message.object.index}, which it never received`,
        );
      }
      transmit.call(context, to, dueMs, message);
    };
    interceptMessages(context, (message, from, handle) => {
      addTo(received, `${from}>${name}`, sizeOf(message));
      provenance.received(message);
      handle();
    });
    plant?.(context, service);
  };
  const sim = await openSimulation(scenarioOf(seed), [], watch);
  sim.runUntil(DRAIN_MS);
  // Health checks never end, and the last may be waiting for its turn in a trace.
  for (const [link, { leaving, waitingBytes }] of controls)
    if (leaving) addTo(offered, link, -leaving.packet.bytes - waitingBytes);
  violations.push(
    ...conservationViolations(sim, offered, received, DRAIN_MS),
    ...viewerViolations(sim),
    ...playbackViolations(sim),
    ...connectionViolations(services),
    ...channelViolations(sim, DRAIN_MS),
  );
  sim.simulation.collectReports(true);
  violations.push(...recordViolations(sim), ...prefetchViolations(sim));
  probeCaches(sim);
  sim.runUntil(DRAIN_MS + 3000);
  return [...violations, ...capacityViolations(sim)];
}
