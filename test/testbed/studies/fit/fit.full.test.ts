import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { runScenario } from '../../../../testbed/index.js';
import { cli } from '../../../support/cli.js';
import { run, scratchFolder } from '../../../support/scenarios.js';
import { scratchFile } from '../../../support/traces.js';
import { videoLog } from '../../../support/video-logs.js';

async function fit(log: string, ...args: string[]) {
  const out = join(scratchFolder(), 'fitted.yaml');
  const { status, stdout, stderr } = await cli(['fit', log, '--out', out, '--json', ...args]);
  expect(status, stderr).toBe(0);
  const text = readFileSync(out, 'utf8');
  const { catalog, nodes } = parse(text);
  return { ...JSON.parse(stdout), out, text, stderr, catalog, viewers: nodes.viewers };
}

const within = (value, truth, share) =>
  expect(Math.abs(parseFloat(value) / truth - 1)).toBeLessThan(share);

test('a fitted scenario has the miss ratios and renditions of its log, and none of its names', async () => {
  const settings = {
    sessions: 3000,
    titles: 200,
    apartMs: 1000,
    titleAt: (rank, atMs) => (rank + 20 * Math.floor(atMs / 500_000)) % 200,
  };
  const fitted = await fit(
    scratchFile('secret.csv', videoLog(settings).text),
    '--capacity',
    '3%,10%,30%',
  );
  for (const { logged, fitted: own } of [...fitted.curve, ...fitted.renditions])
    expect(Math.abs(own - logged)).toBeLessThan(0.03);
  expect(fitted.stderr).toMatch(/do not part/);
  expect(fitted.viewers.drift ?? fitted.viewers.rankChanges).toBeDefined();
  expect(fitted.text).not.toMatch(/secret|film|vod|2001:/);
  const { capacityBytes, fitted: printed } = fitted.curve[1];
  const { result } = await run(fitted.out, 'replay', [`nodes.edge.capacity=${capacityBytes}B`]);
  expect(1 - result.totals.byteHitRatio).toBeCloseTo(printed, 3);
});

const OWN = {
  version: 2,
  catalog: {
    videos: 120,
    length: { min: '20s', max: '60s' },
    ladder: ['400kbps', '1200kbps', '3Mbps'],
    audio: '96kbps',
    block: '3s',
    variation: '20%',
  },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '100MB' },
    city: {
      role: 'community',
      parent: 'edge',
      arrivals: '2/s',
      zipf: 1,
      player: 'hlsjs',
      access: { '4g': '70%', dsl: '15%', cable: '15%' },
    },
  },
  run: { warmup: 200, requests: 2000, payload: 'sized' },
};

async function accessLogOf(scenario) {
  const out = scratchFolder();
  await runScenario(scenario, { engine: 'replay', out, accessLog: true });
  return join(out, 'access.csv');
}

test("a run's own access.csv gives back its ladder, its exponent and its rate", async () => {
  const { catalog, viewers } = await fit(await accessLogOf(OWN));
  [400, 1200, 3000].forEach((kbps, rung) => within(catalog.ladder[rung], kbps, 0.1));
  expect(catalog).toMatchObject({ block: '3s', audio: '96kbps' });
  within(viewers.zipf, 1, 0.1);
  within(viewers.arrivals, 120, 0.1);
  expect(Object.keys(viewers).filter((key) => /drift|rank|curve|watch|seek/i.test(key))).toEqual(
    [],
  );
});

test('and its daily curve, its watch times and its seeks', async () => {
  const catalog = {
    videos: 10,
    length: { min: '3min', max: '5min' },
    ladder: ['400kbps', '1Mbps'],
    block: '6s',
  };
  const rateCurve = {
    period: '24h',
    points: [
      { at: '0h', factor: 0.2 },
      { at: '12h', factor: 1.8 },
    ],
  };
  const city = {
    role: 'community',
    parent: 'edge',
    arrivals: '1/min',
    buffer: '18s',
    rateCurve,
    watch: { '50%': '50%', '100%': '50%' },
    seek: { every: '5min' },
  };
  const { viewers } = await fit(
    await accessLogOf({ ...OWN, catalog, nodes: { ...OWN.nodes, city }, run: { duration: '48h' } }),
  );
  expect(viewers.rateCurve.period).toBe('86400s');
  expect(viewers.rateCurve.points[0].factor).toBeLessThan(0.5);
  within(viewers.rateCurve.points[11].factor, 1.73, 0.2);
  const whole = viewers.watch.filter(({ watch, min = watch }) => parseFloat(min) > 80);
  within(
    whole.reduce((total, { share }) => total + parseFloat(share), 0),
    50,
    0.15,
  );
  within(viewers.seek.every, 300, 0.25);
});

test('live channels are fitted as channels', async () => {
  const city = { role: 'community', parent: 'edge', arrivals: '1/s', watch: '40s' };
  const catalog = { channels: 5, ladder: ['400kbps', '1200kbps'], block: '2s' };
  const fitted = await fit(
    await accessLogOf({
      ...OWN,
      catalog,
      nodes: { ...OWN.nodes, city },
      run: { duration: '10min' },
    }),
  );
  expect(fitted.catalog.channels).toBe(5);
  expect(fitted.viewers.watch.map(({ watch }) => watch)).toContain('40s');
  expect(fitted.curve.at(-1).parts).toBe(false);
});

test('it says where the curves part', async () => {
  // Viewers come in pairs to one title, which no steady audience does.
  const [header, ...rows] = videoLog({ sessions: 300, titles: 300, zipf: 0 })
    .text.trim()
    .split('\n');
  const text = [
    header,
    ...rows.flatMap((row) => [row, row.replace('2001:db8::', '2001:db8:1::')]),
  ].join('\n');
  expect((await fit(scratchFile('t.csv', text))).stderr).toMatch(
    /The curves part by more than 3 points at \d/,
  );
});

test.each([
  ['time,id,size\n1,a,5\n', [], /needs a log of a video's segments/],
  [videoLog({ sessions: 3 }).text, [], /3 sessions begin in it/],
  [videoLog({ apartMs: 500, seekChance: 0.1 }).text, ['--client', 'none'], /cannot be told apart/],
  [videoLog().text, ['--out', 'LOG'], /is one of the logs/],
])('what cannot be fitted is refused (%#)', async (text, args, message) => {
  const log = scratchFile('t.csv', text);
  const { status, stderr } = await cli([
    'fit',
    log,
    '--out',
    `${log}.yaml`,
    ...args.map((arg) => arg.replace('LOG', log)),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
