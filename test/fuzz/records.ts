// Sets each node's records against its figures in the result, its links, and the messages that came to it.
import { sum } from '../../model/statistics.js';
import { buildResult } from '../../testbed/results/build-result.js';
import { Tallies } from '../../testbed/results/tallies.js';

const isHit = ({ cache }) => ['hit', 'stale', 'collapsed'].includes(cache);
const bytesOf = (records) => sum(records.map(({ bytes }) => bytes));

/** What the result should say of a node with these records. */
function figuresOf({ traits }, records) {
  const gets = records.filter(({ method }) => method === 'GET');
  const counted = traits.decidesByViewing ? records.filter(({ isViewing }) => isViewing) : gets;
  const responses = {};
  for (const { status } of gets) if (status) responses[status] = (responses[status] ?? 0) + 1;
  return {
    requests: counted.length,
    hits: counted.filter(isHit).length,
    responses,
    servedBytes: {
      hit: bytesOf(gets.filter(({ cache }) => cache === 'hit')),
      stale: bytesOf(gets.filter(({ cache }) => cache === 'stale')),
      coalesced: bytesOf(gets.filter(({ cache }) => cache === 'collapsed')),
      miss: bytesOf(gets.filter((record) => !isHit(record))),
    },
  };
}

/** To be called after the last reports. */
export function* recordViolations({ world, roles, measurements, exchanges, transmissions }) {
  const run = { engine: 'sim', faults: [], rows: [], partial: false, error: null };
  const { nodes, links, tiers, timeline } = buildResult({
    world,
    roles,
    measurements,
    tallies: new Tallies(world, true),
    ...run,
  });
  for (const [index, { name, members, requests }] of (tiers ?? []).entries()) {
    const gets = exchanges.filter(({ node, method }) => members.includes(node) && method === 'GET');
    const inSteps = sum(timeline.map((step) => step.tiers[index].requests));
    if (requests !== gets.length || (timeline.length > 0 && inSteps !== requests))
      yield `records: ${name} has ${gets.length}, ${requests} requests and ${inSteps} in its steps`;
  }
  for (const node of world.scenario.nodes) {
    const { name } = node;
    const records = exchanges.filter((record) => record.node === name);
    for (const [key, value] of Object.entries(figuresOf(node, records))) {
      const [shown, summed] = [nodes[name][key], value].map((figure) => JSON.stringify(figure));
      if (key in nodes[name] && shown !== summed)
        yield `records: ${name}.${key} is ${shown}, and they add up to ${summed}`;
    }
    if (nodes[name].peakBacklog > node.server?.backlog)
      yield `limits: ${nodes[name].peakBacklog} waited at ${name}`;
    for (const { from, to, bytesByTraffic } of links) {
      const { video = 0, copy = 0 } = bytesByTraffic;
      const recorded = bytesOf(records.filter(({ client }) => client === to));
      if (from === name && recorded !== video + copy)
        yield `records: ${name} sent ${to} ${video + copy} bytes, and recorded ${recorded}`;
    }
    // A retry repeats an exchange's id, and a restart may use it again.
    const answers = transmissions.filter(
      ({ from, message }) => from === name && message.type === 'frame',
    );
    const answered = new Set(answers.map(({ to, message }) => `${to} ${message.id}`)).size;
    const asked = transmissions.filter(
      ({ to, message }) => to === name && ['request', 'open'].includes(message.type),
    ).length;
    if (records.length < answered || records.length > asked)
      yield `records: ${name} has ${records.length} of ${asked} requests, and answered ${answered}`;
  }
}
