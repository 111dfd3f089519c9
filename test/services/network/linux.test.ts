// The whole data path against downloads that were measured over Linux 6.18, between network namespaces.
import { beforeAll, describe, expect, test } from 'vitest';
import { fixture, run } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';
import { median, readTable } from '../../support/tables.js';

const DOWNLOAD = fixture('tcp-download.yaml');
/** As often as Linux was measured with loss. */
const REPEATS = 81;
/** The measured times include the programs' own work, which the model leaves out. */
const OWN_WORK_MS = 10;

function pathOf({ cc, rttMs, mbps, queueBytes, lossPercent, bytes, flows }) {
  return [
    `transport.congestion=${cc}`,
    `catalog.bitrate=${4 * bytes}bps`,
    `links.0={ between: [origin, c1], latency: ${rttMs / 2}ms, bandwidth: ${mbps}Mbps, ` +
      `queue: ${queueBytes}B, loss: ${lossPercent}% }`,
    `run.requests=${lossPercent > 0 ? REPEATS : flows}`,
    `nodes.c1.arrivals=${flows > 1 ? '100000/s' : '1/min'}`,
  ];
}

async function firstDownloadMs(row) {
  const { rows } = await run(DOWNLOAD, 'sim', pathOf(row));
  return median(rows.map(({ startupMs }) => startupMs));
}

/** A viewer asks for its second segment as the first ends, and the test holds that request back. */
async function secondDownloadMs(row) {
  const set = [...pathOf(row), 'catalog.length={ min: 4s, max: 4s }', 'nodes.c1.buffer=1 block'];
  const idle = ({ name, agenda }, service) => {
    if (name !== 'c1') return;
    const { reception } = service;
    const tune = reception.tune.bind(reception);
    reception.tune = (...viewer) => {
      const feed = tune(...viewer);
      const fill = feed.fill.bind(feed);
      feed.fill = (end) =>
        agenda.at(agenda.nowMs + (end > 1 ? row.afterIdleMs : 0), () => fill(end));
      return feed;
    };
  };
  const { transmissions, runUntil } = await openSimulation(DOWNLOAD, set, idle);
  runUntil(3_600_000);
  const last = (type) => transmissions.findLast(({ message }) => message.type === type);
  return last('frame').dueMs - last('request').sentMs;
}

describe('downloads', () => {
  const rows = readTable('tcp/linux-tcp.tsv');
  const isAlone = ({ lossPercent, flows }) => lossPercent === 0 && flows === 1;
  const errorOf = ({ modelMs, medianMs }) => Math.abs(modelMs / medianMs - 1);
  const within = (share, some) => some.filter((row) => errorOf(row) <= share).length;
  const alone = rows.filter(isAlone);
  const disturbed = rows.filter((row) => !isAlone(row));

  beforeAll(async () => {
    for (const row of rows)
      row.modelMs = await (row.afterIdleMs === 'new' ? firstDownloadMs : secondDownloadMs)(row);
  });

  const NAME = '$cc, $rttMs ms, $mbps Mbit/s, queue $queueBytes, $bytes bytes';

  test.each(alone)(`${NAME}, after $afterIdleMs: $medianMs ms`, ({ modelMs, medianMs }) => {
    expect(Math.abs(modelMs - medianMs)).toBeLessThan(Math.max(0.1 * medianMs, OWN_WORK_MS));
  });

  test.each(disturbed)(`${NAME}, $flows at once, $lossPercent% loss: $medianMs ms`, (row) => {
    expect(row.modelMs).toBeGreaterThan(Math.min(row.p10Ms, 0.75 * row.medianMs));
    expect(row.modelMs).toBeLessThan(Math.max(row.p90Ms, 1.25 * row.medianMs));
  });

  test('are as close as the manual says', () => {
    expect([alone.length, disturbed.length]).toEqual([56, 16]);
    expect(median(alone.map(errorOf))).toBeLessThan(0.0085);
    expect(within(0.1, alone)).toBeGreaterThanOrEqual(53);
    expect(within(0.25, disturbed)).toBeGreaterThanOrEqual(15);
  });
});

test.each(readTable('tcp/nginx-chain.tsv'))(
  '$bytes bytes through two nginx with $cc take $edgeMs, $shieldMs or $originMs ms',
  async (row) => {
    const links = [row.originLink, row.shieldLink, row.viewerLink].flatMap((link, at) => {
      const [rttMs, mbps] = link.split(',');
      const settings = { latency: `${rttMs / 2}ms`, bandwidth: `${mbps}Mbps`, queue: `${rttMs}ms` };
      return Object.entries(settings).map(([key, value]) => `links.${at}.${key}=${value}`);
    });
    const { result } = await run(fixture('nginx-chain.yaml'), 'sim', [
      ...links,
      `transport.congestion=${row.cc}`,
      `catalog.bitrate=${4 * row.bytes}bps`,
      `nodes.shield.capacity=${100 * row.bytes}B`,
      `nodes.edge.capacity=${30 * row.bytes}B`,
    ]);
    const nginxMs = { local: row.edgeMs, parent: row.shieldMs, origin: row.originMs };
    for (const [source, realMs] of Object.entries(nginxMs)) {
      const { p50 } = result.totals.byPrefixFrom[source].startupMs;
      expect(Math.abs(p50 - realMs), source).toBeLessThan(Math.max(0.03 * realMs, 1.25));
    }
  },
);
