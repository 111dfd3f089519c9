// Has the viewers of some random scenarios with a ladder follow a log, as logged or with their own rules.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../model/random.js';
import { videoLog } from '../support/video-logs.js';
import { DURATION_MS } from './random-scenario.js';
import { Grower } from './random-trees.js';

const SESSIONS = 20;
const SYNTHETIC = ['arrivals', 'rateCurve', 'zipf', 'drift', 'rankChanges', 'tasteShift', 'watch'];

/** The draws have a stream of their own, so that a seed's tree and faults stay as they are. */
export function withLogs(scenario, newFolder: () => string) {
  const { pick, maybe } = new Grower(new Random(scenario.seed, 'fuzz logs'));
  const { catalog, nodes, faults, seed } = scenario;
  const needsRates = JSON.stringify(nodes).includes('"known"') || faults.some(({ surge }) => surge);
  if (!(catalog.ladder?.length > 1) || catalog.channels || needsRates || !maybe(true, 0.5))
    return scenario;
  const { text } = videoLog({
    ...{
      seed,
      sessions: SESSIONS,
      apartMs: DURATION_MS / SESSIONS,
      segments: [3, 6],
      seekChance: 0.2,
    },
    segmentMs: parseFloat(catalog.block) * (catalog.block.endsWith('ms') ? 1 : 1000),
    ladderKbps: catalog.ladder.map(parseFloat),
    audioKbps: parseFloat(catalog.audio ?? 0),
  });
  const file = join(newFolder(), 'log.csv');
  writeFileSync(file, text);
  scenario.run.warmup &&= 3;
  scenario.catalog = { block: catalog.block, prefix: catalog.prefix };
  for (const node of Object.values(nodes).filter(({ role }) => role === 'community')) {
    const isLogged = maybe(true, 0.6) || /^\d/.test(node.abr);
    for (const key of [...SYNTHETIC, ...(isLogged ? ['player', 'abr', 'seek'] : [])])
      delete node[key];
    // As for players, a start is several round trips to the origin.
    Object.assign(node, { trace: { file, scale: pick([1, 1, 0.5, 1.5]) }, patience: '15s' });
  }
  if (!Object.values(nodes).some(({ player }) => player))
    for (const fault of faults) delete fault.only;
  return scenario;
}
