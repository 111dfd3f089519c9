// What can be said of a scenario's real programs before any of them runs.
import { mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { sum } from '../../../model/statistics.js';
import type { World } from '../../../services/world.js';
import { formatBytes, formatDuration } from '../../../topology/format.js';
import type { Problem } from '../../../topology/input-error.js';
import { programNodesOf, type ExternalSettings } from '../../../topology/roles/external.js';
import type { EngineName, Scenario } from '../../../topology/scenario.js';
import { isFolder } from '../../system/paths.js';
import { requireTrust } from '../../system/trust.js';
import { SOFTWARE, freePort, objectionToConfig } from './install.js';
import { lackOf } from './software.js';

/** A cautious guess at what loopback and a disk take together. */
const PRIMING_BYTES_PER_MS = 100_000;
const SENSIBLE_PRIMING_MS = 60_000;
const SENSIBLE_SHARE_OF_ROOM = 0.5;

async function problemWith(settings: ExternalSettings): Promise<Problem | undefined> {
  const { software, config, cwd, capacityBytes = 0 } = settings;
  if (cwd !== undefined && !isFolder(cwd)) {
    return { path: ['cwd'], message: `There is no folder ${cwd}.` };
  }
  const lack = software && lackOf(SOFTWARE[software]);
  if (lack) return { path: ['software'], message: lack };
  if (config === undefined) return undefined;
  // A configuration can load modules, even while it is only tested.
  requireTrust('a real program');
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'streambed-'));
  try {
    const message = objectionToConfig(settings, {
      folder,
      port,
      upstreamPort: port,
      capacityBytes,
    });
    return message === undefined ? undefined : { path: ['config'], message };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A program in a container or on another host speaks for itself, when its node starts. */
export async function checkPrograms(scenario: Scenario): Promise<Problem[]> {
  const problems: Problem[] = [];
  const seen = new Set<string>();
  for (const { name, host, settings } of programNodesOf(scenario)) {
    const text = JSON.stringify(settings);
    if (host !== undefined || seen.has(text)) continue;
    seen.add(text);
    const problem = await problemWith(settings);
    if (problem) problems.push({ ...problem, path: ['nodes', name, ...problem.path] });
  }
  return problems;
}

/** Says so if priming could take long, or much of this machine's disk or memory. */
export function primingWarnings({ scenario, catalog }: World, engine: EngineName): string[] {
  const nodes = programNodesOf(scenario);
  if (nodes.length === 0) return [];
  const videoBytes = catalog.videoBytes.subarray(0, catalog.firstMediaVideo);
  const viewedShare = Math.min(1, scenario.run.warmupRequests / videoBytes.length) || 0;
  const askedBytes = viewedShare * sum(videoBytes) * sum(catalog.renditionShares);
  const needs = nodes.map(({ host, settings: { software, capacityBytes = Infinity } }) => ({
    bytes: Math.min(capacityBytes, askedBytes),
    // A container's only writable folder is in memory.
    place: engine === 'docker' ? 'memory' : software ? SOFTWARE[software].keepsIn : 'disk',
    host,
  }));
  const { bavail, bsize } = statfsSync(tmpdir());
  const rooms = [
    { place: 'disk', bytes: bavail * bsize, text: `${tmpdir()} has` },
    { place: 'memory', bytes: totalmem(), text: 'this machine has' },
  ];
  const remedy = 'Lower their capacity, or run.warmup.';
  const warnings = rooms.flatMap(({ place, bytes: roomBytes, text }) => {
    const here = needs.filter((need) => need.place === place && need.host === undefined);
    const bytes = sum(here.map((need) => need.bytes));
    if (bytes <= SENSIBLE_SHARE_OF_ROOM * roomBytes) return [];
    return `Priming the real caches may need ${formatBytes(bytes)} of ${place}, and ${text} ${formatBytes(roomBytes)}. ${remedy}`;
  });
  const bytes = sum(needs.map((need) => need.bytes));
  const timeMs = bytes / PRIMING_BYTES_PER_MS;
  if (timeMs <= SENSIBLE_PRIMING_MS) return warnings;
  return [
    ...warnings,
    `Priming the real caches may write ${formatBytes(bytes)} to disk or memory, which takes ` +
      `${formatDuration(timeMs)} at a guessed ${formatBytes(1000 * PRIMING_BYTES_PER_MS)} a second. ${remedy}`,
  ];
}
