// Watches a simulation from outside the nodes: by the messages that pass between them.
import { Catalog } from '../../model/catalog.js';
import { addTo } from '../../model/collections.js';
import { openSimulation } from '../support/simulation.js';
import { Provenance } from './provenance.js';
import { DURATION_MS, FAULTS_END_MS, randomScenario } from './random-scenario.js';

/** Long enough for a failover, a retry, and a passed-over sibling's return. */
const RECOVERY_MS = 3000;
const DRAIN_MS = 60_000;
const sizeOf = (message) => message.bytes ?? 64;
const PROBED_ROLES = ['proxy', 'proxy-a', 'proxy-b', 'cache'];
const cachesOf = ({ scenario }) => scenario.nodes.filter(({ role }) => PROBED_ROLES.includes(role));

/** Asks a cache for every block, as its parent never would, and notes what it has at once. */
function probeCaches(sim) {
  const { world, simulation } = sim;
  for (const { name, parent } of cachesOf(world)) {
    world.catalog.videoBlocks.forEach((blocks, video) => {
      const transfer = `probe-${name}-${video}`;
      const want = { type: 'want', transfer, video, version: 0, from: 0, to: blocks };
      simulation.deliver(parent, name, simulation.nowMs, want);
    });
  }
}

function* capacityViolations({ world, transmissions }) {
  const catalog = new Catalog(world.catalog);
  for (const { name, settings } of cachesOf(world)) {
    const blocks = new Map();
    for (const { from, message } of transmissions) {
      const isAnswer =
        from === name &&
        message.source === 'local' &&
        message.transfer.startsWith(`probe-${name}-`);
      if (isAnswer)
        blocks.set(`${message.video}.${message.block}`, catalog.blockBytes(message, message.block));
    }
    const heldBytes = [...blocks.values()].reduce((a, b) => a + b, 0);
    const { prefixCapacityBytes = 0, suffixCapacityBytes = 0 } = settings;
    const { capacityBytes = prefixCapacityBytes + suffixCapacityBytes } = settings;
    if (heldBytes > capacityBytes)
      yield `capacity: ${name} holds ${heldBytes} of ${capacityBytes} bytes`;
  }
}

function* conservationViolations({ world, measurements, transmissions }, offered, received, nowMs) {
  const killed = world.scenario.faults
    .filter(({ effect }) => effect.kind === 'kill')
    .map(({ effect }) => effect.node);
  const [carried, arrived] = [new Map(), new Map()];
  for (const { from, to, message, dueMs } of transmissions) {
    addTo(carried, `${from}>${to}`, sizeOf(message));
    if (dueMs <= nowMs) addTo(arrived, `${from}>${to}`, sizeOf(message));
  }
  for (const [link, offeredBytes] of offered) {
    const [from, to] = link.split('>');
    const {
      sentBytes = 0,
      lostBytes = 0,
      droppedBytes = 0,
    } = measurements.node(from).links.get(to) ?? {};
    // A kill takes the sender's queue with it, and whatever is on its way to the dead.
    const vanishedInQueue = offeredBytes - sentBytes - lostBytes - droppedBytes;
    const vanishedOnWay = (arrived.get(link) ?? 0) - (received.get(link) ?? 0);
    const isSound =
      sentBytes === (carried.get(link) ?? 0) &&
      (killed.includes(from) ? vanishedInQueue >= 0 : vanishedInQueue === 0) &&
      (killed.includes(to) || killed.includes('broker') ? vanishedOnWay >= 0 : vanishedOnWay === 0);
    if (!isSound)
      yield `conservation: ${link} lost track of ${vanishedInQueue} and ${vanishedOnWay} bytes`;
  }
}

function* viewerViolations({ world, measurements }) {
  const { ledger } = measurements;
  for (const { id } of ledger.waiting) yield `ending: ${id} neither started nor failed`;
  for (const { name } of world.scenario.nodes) {
    if (measurements.node(name).status.viewers > 0) yield `ending: viewers never leave ${name}`;
  }
  for (const { id, arrivalMs, outcome } of ledger.rows(DURATION_MS)) {
    if (arrivalMs > FAULTS_END_MS + RECOVERY_MS && outcome === 'failed')
      yield `recovery: ${id} failed after the faults`;
  }
  for (const { id, corruptFrames } of ledger.sessions.values()) {
    if (corruptFrames > 0) yield `integrity: ${id} got wrong bytes`;
  }
}

/** What went wrong in the scenario of this seed. `plant` may break each node as it starts. */
export async function violationsOf(seed: number, plant = undefined) {
  const violations = [];
  const [offered, received] = [new Map(), new Map()];
  const watch = (context, service) => {
    const { name, send, sendFrame, dispatch } = context;
    const provenance = new Provenance(context, service);
    context.send = (to, message) => {
      addTo(offered, `${name}>${to}`, sizeOf(message));
      send.call(context, to, message);
    };
    context.sendFrame = (to, flow, frame, ...rest) => {
      addTo(offered, `${name}>${to}`, sizeOf(frame));
      if (!provenance.maySend(frame)) {
        violations.push(
          `provenance: ${name} served ${frame.video}.${frame.block}, which it never received`,
        );
      }
      sendFrame.call(context, to, flow, frame, ...rest);
    };
    context.dispatch = (message, from) => {
      addTo(received, `${from}>${name}`, sizeOf(message));
      provenance.received(message);
      dispatch.call(context, message, from);
    };
    plant?.(context, service);
  };
  const sim = await openSimulation(randomScenario(seed), [], watch);
  sim.runUntil(DRAIN_MS);
  violations.push(
    ...conservationViolations(sim, offered, received, DRAIN_MS),
    ...viewerViolations(sim),
  );
  probeCaches(sim);
  sim.runUntil(DRAIN_MS + 500);
  return [...violations, ...capacityViolations(sim)];
}
