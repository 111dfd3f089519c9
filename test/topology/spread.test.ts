import { expect, test } from 'vitest';
import { createWorld } from '../../services/world.js';
import { estimateLoads } from '../../testbed/engines/live/spread-run.js';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import { loadScenario } from '../../topology/load.js';
import { spreadNodes } from '../../topology/spread.js';
import { prepare } from '../support/scenarios.js';

const machines = (...cores: number[]) => cores.map((n, i) => ({ host: `m${i}`, cores: n }));
const equal = (names: string, cores = 1) => [...names].map((name) => ({ name, cores }));
const link = (a, b, latencyMs) => ({ between: [a, b], latencyMs });
const partsOf = (hosts: Map<string, string>) =>
  [...new Set(hosts.values())]
    .map((host) => [...hosts.keys()].filter((name) => hosts.get(name) === host).join(''))
    .sort();

test('the longest links of a ring are cut, and the shortest kept', () => {
  const links = [link('a', 'b', 50), link('b', 'c', 5), link('c', 'd', 50), link('d', 'a', 5)];
  expect(partsOf(spreadNodes(equal('abcd'), links, machines(4, 4)))).toEqual(['ad', 'bc']);
});

test('machines take nodes by their cores, and nodes count by their load', () => {
  const byCores = spreadNodes(equal('abcdefgh'), [], machines(2, 6));
  expect([...byCores.values()].filter((host) => host === 'm0')).toHaveLength(2);
  const loads = [...equal('a', 3), ...equal('bcd')];
  expect(partsOf(spreadNodes(loads, [], machines(4, 4)))).toEqual(['a', 'bcd']);
});

test('a very short link is cut only if its machine would be busy', () => {
  const links = [link('a', 'b', 50), link('b', 'c', 1)];
  expect(partsOf(spreadNodes(equal('abc', 0.01), links, machines(2, 2, 2)))).toEqual(['a', 'bc']);
  expect(partsOf(spreadNodes(equal('abc'), links, machines(2, 2, 2)))).toEqual(['a', 'b', 'c']);
});

test('a node that names its host stays, and draws its neighbour', () => {
  const nodes = [
    { name: 'a', cores: 1, host: 'm1' },
    { name: 'x', cores: 1, host: 'absent' },
    ...equal('bcd'),
  ];
  const hosts = spreadNodes(nodes, [link('a', 'd', 5), link('x', 'b', 1)], machines(2, 2));
  expect(Object.fromEntries(hosts)).toEqual({ a: 'm1', d: 'm1', b: 'm0', c: 'm0' });
});

test.each([2, 4, 100])(
  'the demo on %i machines keeps viewers with their proxies',
  async (count) => {
    const { world } = await prepare('demo', 'sim', ['run.warmup=0']);
    const { links } = world.scenario;
    const hosts = spreadNodes(estimateLoads(world), links, machines(...Array(count).fill(2)));
    const cut = links.filter(({ between: [a, b] }) => hosts.get(a) !== hosts.get(b));
    expect(hosts.size).toBe(15);
    expect(Math.min(...cut.map(({ latencyMs }) => latencyMs))).toBeGreaterThan(count > 2 ? 2 : 10);
    expect(new Set(hosts.values()).size).toBeGreaterThanOrEqual(Math.min(count, 4));
  },
);

test('the members of a route share the load from below, and a real program is not moved', () => {
  const nodes = {
    origin: { role: 'origin' },
    shield: { role: 'external', parent: 'origin', software: 'nginx', capacity: '1GB' },
    edge: { role: 'cache', parent: 'shield', capacity: '1GB', count: 2 },
    c: { role: 'community', parent: 'edge', route: 'hash', arrivals: '50/s' },
  };
  const { source } = openScenario('demo', [
    `nodes=${JSON.stringify(nodes)}`,
    'links=[]',
    'run.warmup=0',
  ]);
  const loads = estimateLoads(createWorld(loadScenario(source)));
  const cores = Object.fromEntries(loads.map((node) => [node.name, node.cores]));
  expect(Object.keys(cores).sort()).toEqual(['c', 'edge1', 'edge2', 'origin']);
  expect(cores.edge2).toBe(cores.edge1);
  expect(cores.edge1).toBeLessThan(cores.origin);
  expect(cores.origin).toBeCloseTo(cores.c);
});
