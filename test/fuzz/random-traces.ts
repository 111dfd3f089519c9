// Puts traces on some of a random scenario's links, and mixes on some of its last miles.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../model/random.js';
import { Grower } from './random-trees.js';

/** Each writes intervals of [milliseconds, kbit/s] in one of the formats. */
const FORMATS = [
  (intervals) => {
    let atMs = 0;
    const rows = intervals.map(([ms, kbps]) => `${(atMs += ms)},${kbps}`);
    return ['time_ms,kbps', '0,0', ...rows].join('\n');
  },
  (intervals, random) =>
    JSON.stringify(
      intervals.map(([ms, kbps]) => ({
        duration_ms: ms,
        bandwidth_kbps: kbps,
        latency_ms: random.below(60),
      })),
    ),
  (intervals) => {
    let atMs = 0;
    const timesMs = intervals.flatMap(([ms, kbps]) => {
      const length = Math.ceil((ms * kbps) / 12_000);
      const endMs = (atMs += ms);
      return Array.from({ length }, (_, index) => endMs - Math.floor((index * ms) / length));
    });
    return timesMs.sort((a, b) => a - b).join('\n');
  },
];

/** The draws have a stream of their own, so that a seed's tree and faults stay as they are. */
export function withTraces(scenario, newFolder: () => string) {
  const random = new Random(scenario.seed, 'fuzz traces');
  const { pick, maybe, several } = new Grower(random);
  if (!maybe(true, 0.4)) return scenario;
  const folder = newFolder();
  let files = 0;
  /** A trace about 1 Mbit/s, with short outages, which `traceScale` brings to the rate that is wanted. */
  const write = (within = folder) => {
    const drawn = several(5, () => [random.between(20, 400), random.between(1000, 3000)]);
    const path = join(within, `trace${files++}`);
    const outage = maybe([[random.between(1, 100), 0]], 0.5) ?? [];
    writeFileSync(path, pick(FORMATS)([...outage, ...drawn, [200, 1500]], random));
    return path;
  };
  const writeFolder = () => {
    const path = join(folder, `folder${files++}`);
    mkdirSync(path);
    several(3, () => write(path));
    return path;
  };
  const traced = (trace: string, bandwidth: string) => ({
    trace: pick([trace, { down: trace }]),
    traceStart: maybe(`${random.below(3000)}ms`),
    traceScale: parseFloat(bandwidth) / 1000,
    bandwidth: maybe(bandwidth),
  });
  const { nodes, links, catalog } = scenario;
  for (const link of links) {
    const isGoneRound = link.between.some((name) => nodes[name]?.role === 'coordinator');
    if (!isGoneRound && link.bandwidth && maybe(true))
      Object.assign(link, traced(write(), link.bandwidth));
  }
  for (const node of Object.values(nodes)) {
    const { access } = node;
    if (!access?.bandwidth) continue;
    const own = { ...access, ...traced(pick([write, writeFolder])(), access.bandwidth) };
    const profile = pick(
      parseFloat(catalog.bitrate) <= 100 ? ['3g', '4g', 'dsl', 'cable'] : ['fibre'],
    );
    node.access = pick([
      own,
      [
        { name: 'own', share: '60%', ...own },
        { profile, share: '40%' },
      ],
    ]);
  }
  return scenario;
}
