import { expect, test } from 'vitest';
import { findLink, findNode } from '../../topology/scenario.js';
import { prepare } from '../support/scenarios.js';

const load = async (...overrides) => (await prepare('cluster', 'sim', overrides)).world.scenario;

test('the links round the coordinator are like those through it', async () => {
  const scenario = await load('links.0.loss=10%', 'links.1.loss=10%', 'links.1.bandwidth=80Mbps');
  const line = (a, b) => findLink(scenario.links, a, b);
  expect(line('m1', 'c1')).toMatchObject({ latencyMs: 5, bytesPerMs: 750, loss: 0.1 });
  expect(line('m1', 'origin')).toMatchObject({ latencyMs: 100, bytesPerMs: 750 });
  expect(line('m1', 'm3')).toMatchObject({ latencyMs: 0.1, bytesPerMs: 750 });
  expect(line('origin', 'c1')).toMatchObject({ latencyMs: 105, bytesPerMs: 10_000 });
  expect(line('origin', 'c1').loss).toBeCloseTo(0.19);
});

test('an entry in links replaces an implied link', async () => {
  const { links } = await load('links=[{ between: [c1, m2], latency: 40ms }]');
  expect(findLink(links, 'm2', 'c1').latencyMs).toBe(40);
});

test("a child falls back on the coordinator's parent, whether or not it says so", async () => {
  for (const scenario of [await load(), await load('nodes.c1.fallback=origin')]) {
    expect(findNode(scenario, 'c1').fallback).toBe('origin');
    expect(findNode(scenario, 'm1').fallback).toBeUndefined();
    expect(findLink(scenario.links, 'origin', 'c1').latencyMs).toBe(105);
  }
});

test("the paper's videos are whole minutes, so that its objects are equal", async () => {
  const { videoBytes } = (await prepare('guo-cluster', 'replay')).world.catalog;
  expect(videoBytes.every((bytes) => bytes % 11_250_000 === 0)).toBe(true);
  expect(new Set(videoBytes).size).toBeGreaterThan(30);
});

const second = 'nodes.second={ role: coordinator, parent: origin }';

test.each([
  [[second], 'A coordinator needs members'],
  [['nodes.m1.parent=origin'], 'parent is its coordinator'],
  [['nodes.m1.fallback=origin'], "uses its coordinator's fallback"],
  [['nodes.c1.parent=m1'], '"c1" fetches from this member'],
  [[second, 'nodes.m1.parent=second', 'nodes.coordinator.parent=second'], 'from a coordinator'],
  [['catalog.videos=50000'], 'up to 300,000 objects'],
  [['nodes.coordinator.reconfiguration=swap'], 'swapping'],
  [['nodes.coordinator.delta=0.02'], 'needs a unit'],
  [['nodes.m1={ role: member, parent: coordinator, capacity: 1GB }'], 'required'],
])('%j is refused', async (overrides, message) => {
  await expect(load(...overrides)).rejects.toThrow(message);
});
