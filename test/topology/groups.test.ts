import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import { parseVariations } from '../../testbed/studies/sweep/variation.js';
import { evaluate, parseExpectation } from '../../topology/expectations.js';
import { describeTarget, scheduleFaults } from '../../topology/fault-schedule.js';
import { loadScenario } from '../../topology/load.js';
import { findLink, findNode } from '../../topology/scenario.js';
import { ScenarioSource } from '../../topology/source.js';
import { faults, fixture, run } from '../support/scenarios.js';

const GROUPS = fixture('groups.yaml');
const TEXT = readFileSync(GROUPS, 'utf8');
const sourceOf = (text, overrides) => new ScenarioSource(text, 'groups.yaml', overrides);
const load = (...overrides) => loadScenario(sourceOf(TEXT, overrides));
const each = (scenario, group, read) =>
  scenario.nodes.filter((node) => node.group === group).map(read);
const parents = (scenario, group) => each(scenario, group, (node) => node.parent).join(' ');
const prefixSegments = (scenario) =>
  each(scenario, 'a', ({ settings }) => settings.prefixCapacityBytes / 31_250);

test('the demo written with groups makes the same requests and decisions', async () => {
  const short = ['run.warmup=1000'];
  const { rows } = await run(GROUPS, 'replay', short);
  expect(rows.length).toBeGreaterThan(200);
  expect(rows).toEqual((await run('demo', 'replay', short)).rows);
});

test('the expanded scenario, as a run saves it, means the same', () => {
  const source = sourceOf(TEXT, ['nodes.a2.capacity=7 blocks']);
  const saved = sourceOf(JSON.stringify(source.data), []);
  expect(loadScenario(saved)).toEqual(loadScenario(source));
  const changed = sourceOf(JSON.stringify(source.data), ['nodes.a.capacity=9 blocks']);
  expect(prefixSegments(loadScenario(changed))).toEqual([9, 9, 9, 9, 9, 9]);
});

describe('a parent group', () => {
  test('shares its children evenly and in order', () => {
    expect(parents(load('nodes.a.count=5'), 'a')).toBe('b1 b1 b1 b2 b2');
    const single = (name) => `nodes.${name}={ role: community, parent: b, arrivals: 1/s }`;
    const scenario = load(single('x'), single('y'));
    expect(['x', 'y'].map((name) => findNode(scenario, name).parent)).toEqual(['b1', 'b2']);
    expect(parents(scenario, 'a')).toBe('b1 b1 b1 b2 b2 b2');
  });

  test('is its own fallback, by the next member', () => {
    const scenario = load('nodes.c.fallback=a');
    expect(each(scenario, 'c', (node) => node.fallback).join(' ')).toBe('a2 a3 a4 a5 a6 a1');
    expect(findLink(scenario.links, 'a1', 'c6').latencyMs).toBe(2);
  });
});

test('an entry for two nodes wins over one for a group, and that over `link`', () => {
  const { links } = load(
    'links=[{between: [b2, a], latency: 7ms}, {between: [a6, b2], latency: 8ms}]',
  );
  const pairs = [
    ['b1', 'a1'],
    ['b2', 'a4'],
    ['b2', 'a6'],
    ['a4', 'a6'],
  ];
  expect(pairs.map((pair) => findLink(links, ...pair).latencyMs)).toEqual([10, 7, 8, 5]);
  expect(links).toHaveLength(20);
});

test.each([
  [['nodes.a.capacity=1 block'], [1, 1, 1, 1, 1, 1]],
  [
    ['nodes.a2.capacity=2 blocks', 'nodes.a.capacity=1 block'],
    [1, 2, 1, 1, 1, 1],
  ],
  [
    ['nodes.a*.capacity=1 block', 'nodes.[a1,a3].capacity=2 blocks'],
    [2, 1, 2, 1, 1, 1],
  ],
  [
    ['nodes.a3.capacity=1 block', 'nodes.a.count=3'],
    [240, 240, 1],
  ],
  [
    ['nodes.a.count=11', 'nodes.a1*.capacity=1 block'],
    [1, ...Array(8).fill(240), 1, 1],
  ],
])('--set %j reaches groups and members', (overrides, expected) => {
  expect(prefixSegments(load(...overrides))).toEqual(expected);
});

test.each([
  ['240 blocks', '240', /^groups.yaml:12: nodes.a.capacity: [^\n]*$/],
  ['latency: 5ms', 'latency: 5', /^groups.yaml:15: nodes.a.siblingLink.latency: [^\n]*$/],
  ['parent: a', 'parent: ax', /^groups.yaml:19: nodes.c.parent: .*Did you mean "a"\?$/],
  ['count: 2', 'count: 0', /^groups.yaml:7: nodes.b.count: A group needs at least one/],
  ['count: 2', 'count: 2.5', /^groups.yaml:7: nodes.b.count: Expected a whole number/],
  ['count: 2', 'count: 1e12', /^groups.yaml:7: nodes.b.count: .*at most 500 nodes/],
  ['count: 2', 'count: 488', /^groups.yaml:7: nodes.b.count: This makes 501 nodes/],
  ['origin: {', 'B2: {', /^groups.yaml:7: nodes.b: Its member "b2" clashes with "B2"/],
  ['role: origin', 'role: origin, link: {}', /^groups.yaml:6: nodes.origin.link: .*no parent/],
  ['role: origin', 'role: origin, group: a1', /^groups.yaml:6: .*A node is called "a1" too/],
  ['parent: origin', 'parent: a', /^groups.yaml:11: nodes.a.parent: Parents form a cycle/],
  ['siblings: all', 'route: hash', /^groups.yaml:14: nodes.a.route: The role proxy-a cannot route/],
  ['parent: a', 'parent: a1\n    route: hash', /^groups.yaml:20: .*needs a group as the parent/],
  ['buffer: 2s', 'route: hash\n    fallback: a2', /^groups.yaml:22: .*stand in for each other/],
])('%s → %s is refused at its line', (from, to, message) => {
  expect(() => loadScenario(sourceOf(TEXT.replace(from, to), []))).toThrow(message);
});

test.each([
  ['nodes.a2.capacity=3', /^--set nodes.a2.capacity=3: nodes.a2.capacity: /],
  ['nodes.a.link.loss=3', /^--set nodes.a.link.loss=3: nodes.a.link.loss: [^\n]*$/],
  ['nodes.a7.capacity=1MB', /There is no "a7" in nodes/],
  ['nodes.a2.count=2', /A member has no count/],
  ['nodes.z*.capacity=1MB', /"z\*" matches nothing/],
  ['links=[{between: [origin, c]}]', /links.0.between: "origin" and "c" are not neighbours/],
  [faults({ at: '1s', kill: 'z*' }), /faults.0.kill: "z\*" matches no node/],
  [faults({ at: '1s', kill: [] }), /faults.0.kill: Name at least one/],
  [faults({ at: '1s', flush: 'c' }), /"c1" has no cache to flush/],
  [faults({ at: '1s', cut: ['c', 'b'] }), /No link joins "c" and "b"/],
])('--set %s is refused', (override, message) => {
  expect(() => load(override)).toThrow(message);
});

test('--vary takes a list of nodes as one path', () => {
  const [{ paths }] = parseVariations(['nodes.[a1,a2].capacity,links[0].loss,nodes.b.count=1,2']);
  expect(paths).toEqual(['nodes.[a1,a2].capacity', 'links[0].loss', 'nodes.b.count']);
});

describe('a fault', () => {
  const windowsOf = (fault) => scheduleFaults(load(faults(fault)).faults, 1, 60_000);

  test.each([
    [{ kill: 'b' }, 'b1, b2'],
    [{ pause: ['a2', 'b', 'b1'] }, 'a2, b1, b2'],
    [{ flush: '*1' }, 'b1, a1'],
    [{ cut: ['b', 'origin'], oneWay: true }, 'b1 → origin, b2 → origin'],
    [{ cut: ['a1', 'a'] }, 'a1 – a2, a1 – a3'],
  ])('%j strikes %s', (fault, targets) => {
    const windows = windowsOf({ at: '1s', ...fault });
    expect(windows.map(({ effect }) => describeTarget(effect)).join(', ')).toBe(targets);
    expect(new Set(windows.map(({ id }) => id)).size).toBe(windows.length);
  });

  test('that is drawn strikes each member at times of its own', () => {
    const windows = windowsOf({ mttf: '5s', mttr: '1s', kill: 'b' });
    expect(new Set(windows.map(({ effect }) => effect.node)).size).toBe(2);
    expect(new Set(windows.map(({ atMs }) => atMs)).size).toBe(windows.length);
  });
});

test.each([
  ['nodes.e.hits == 8', 8, true],
  ['nodes.*.hits > 2', 3, true],
  ['nodes.e*.hits < 4', 5, false],
  ['nodes.[e1, origin].hits > 2', null, false],
  ['nodes.e*.failovers > 0', null, false],
  ['nodes.z*.hits > 0', null, false],
])('the condition %s measures %s', (condition, measured, passed) => {
  const cache = (figures) => ({ role: 'cache', ...figures });
  const nodes = {
    origin: { role: 'origin' },
    e1: cache({ hits: 3, failovers: 1 }),
    e2: cache({ hits: 5 }),
  };
  const outcome = evaluate(parseExpectation(condition), { nodes, groups: { e: { hits: 8 } } });
  expect(outcome).toEqual({ condition, measured, passed });
});

describe('cooperation can be varied, with the links as they are written', () => {
  const preset = (name, ...overrides) => loadScenario(openScenario(name, overrides).source);

  test('an empty list leaves the links between siblings out', () => {
    const { links } = preset('thesis-cooperative', 'nodes.a*.siblings=[]');
    expect(links).toEqual(preset('thesis-tree').links);
  });

  test('"all" outside a group means the others below the same parent', () => {
    const all = preset('thesis-cooperative', 'nodes.a*.siblings=all');
    expect(findNode(all, 'a2').settings.siblings).toEqual(['a1', 'a3']);
    expect(all.links).toEqual(preset('thesis-cooperative').links);
  });

  test('a link between proxies whose siblings were forgotten is refused', () => {
    expect(() => preset('thesis-tree', 'links=[{between: [a1, a2]}]')).toThrow('not neighbours');
  });
});
