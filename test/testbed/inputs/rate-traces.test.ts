import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { meanBytesPerMs, periodMsOf, worstPassageMs } from '../../../model/links/link-trace.js';
import { describeLinkTraces } from '../../../testbed/cli/describe-files.js';
import { summarise } from '../../../testbed/cli/summary.js';
import { LinkTraceFiles } from '../../../testbed/inputs/link-traces/files.js';
import { renderReport } from '../../../testbed/report/render.js';
import { prepare, run, scratchFolder } from '../../support/scenarios.js';

function folderWith(files: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

function read(text: string) {
  const files = new LinkTraceFiles();
  return {
    ...files.read({ path: join(folderWith({ t: text }), 't') }, 'down'),
    warnings: files.warnings(),
  };
}

/** Viewers of one block of 1 Mbit, over a link that takes no time. */
function scenario(files: Record<string, string>, access: unknown, link = {}) {
  const data = {
    version: 2,
    transport: 'ideal',
    catalog: { videos: 1, length: { min: '1s', max: '1s' }, bitrate: '1Mbps', block: '1s' },
    nodes: {
      origin: { role: 'origin' },
      c1: { role: 'community', parent: 'origin', arrivals: '1/s', patience: '1min', access },
    },
    links: [{ between: ['origin', 'c1'], latency: '0ms', bandwidth: '1Tbps', ...link }],
    run: { requests: 4, payload: 'sized' },
  };
  return join(folderWith({ ...files, 's.json': JSON.stringify(data) }), 's.json');
}

const startsOf = async (file: string, ...overrides: string[]) =>
  (await run(file, 'sim', overrides)).rows.map((row) => Math.round(row.startupMs));
const sabre = (...periods: number[][]) =>
  JSON.stringify(
    periods.map(([a, b, c]) => ({ duration_ms: a, bandwidth_kbps: b, latency_ms: c })),
  );

describe('reading a table of throughput', () => {
  // One second at 1 Mbit/s, and three at 5.
  it.each([
    ['0.0\t9\n1.0\t1\n4.0\t5\n', 'seconds and Mbit/s'],
    ['# bus\r\n100 9\r\n101 1\r\n101 7\r\n104 5', 'seconds and Mbit/s'],
    ['Zeit;Rate\n0,5;9\n1,5;1,0\n4,5;5\n', 'seconds and Mbit/s'],
    ['0,5 9\n1,5 1,0\n4,5 5\n', 'seconds and Mbit/s'],
    ['"time (ms)","kbit/s",\n0,0,\n1000,1000,\n4000,5000,\n', 'milliseconds and kbit/s'],
    ['# time (s) rate (kbps)\n0 0\n1 1000\n4 5000\n', 'seconds and kbit/s'],
    ['time,rate\nms,kbps\n0,0\n1000,1000\n4000,5000\n', 'milliseconds and kbit/s'],
    ['time_s,kbps\ns,-\n0,0\n1,1000\n4,5000\n', 'seconds and kbit/s'],
    ['0,5\t9\n1,5\t1,000\n4,5\t5,000\n', 'seconds and Mbit/s'],
    ['bandwidth_kBps time_s\n0 0\n125 1\n625 4\n', 'seconds and kB/s'],
    ['1700000000000 9\n1700000001000 1\n1700000004000 5\n', 'milliseconds and Mbit/s'],
    [
      'unit_id,dtime,bytes_sec\n7,2016-06-01 00:00:00,1\n7,2016-06-01 00:00:01,125000\n7,2016-06-01 00:00:04,625000',
      'seconds and bytes/s',
    ],
    [
      'time (ns GMT),session_id,delivery_rate\n0,a,1\n1e9,a,125000\n4e9,a,625000',
      'nanoseconds and bytes/s',
    ],
    [
      '1289406399 549692 59.85 10.78 125000 1000\n1289406402 552692 59.85 10.78 1875000 3000',
      'a mobile log of bytes and milliseconds',
    ],
    ['7 1000\n507 1000\n1507 5000\n4007 5000\n', "Oboe's milliseconds and kbit/s"],
    [sabre([1000, 1000, 20], [3000, 5000, 20]), "Sabre's JSON"],
  ])('%j', (text, format) => {
    const found = read(text);
    expect(found).toMatchObject({ format, warnings: [] });
    expect(periodMsOf(found.trace)).toBeCloseTo(4000);
    expect(meanBytesPerMs(found.trace)).toBeCloseTo(500);
  });

  it('warns where the numbers suggest other units', () => {
    expect(read('0 2\n1000 3\n').warnings).toEqual([expect.stringMatching(/1000 s apart/)]);
    expect(read('0 900\n1 1100\n').warnings).toEqual([expect.stringMatching(/1000 Mbit/)]);
  });

  it.each([
    ['0 2000\n1000 3000\n', /Name the units/],
    ['0 1\n2 1\n1 1\n', /t:3: 1 comes after 2/],
    ['0 1\n1 -2\n', /t:2: "-2" is not a throughput/],
    ['0 1\n1\n', /t:2: "" is not a throughput/],
    ['#N/A,1\n1,1\n2,1\n', /t:1: "#N\/A" is not a time/],
    [
      'time,kbps\n2024-03-15 12:00:00,\n2024-03-15 12:00:01,9\n2024-03-15 12:00:02,9',
      /t:2: "" is not a throughput/,
    ],
    ['time,Mbps\n15/03/2024 12:00:00,1\n15/03/2024 12:00:01,1', /t:2: .* dates such as/],
    ['time,Mbps\n45366.5,1\n45366.50002,2\n', /t:2: .* spreadsheet's count of days/],
    ['time_s\tkbps\n0\t900\n1\t1,200\n', /t:3: The comma in "1,200"/],
    ['time_s,kbps\n0,\n1,\n', /t:2: "" is not a throughput/],
    ['time_s,kbps\n', /two rows or more/],
    ['0 1 2\n1 1 2\n', /Which of these 3 columns/],
    ['0 1\n', /two rows or more/],
    ['0 5\n1 0\n', /carries nothing/],
    ['time,unit_id,Mbps\n0,1,1\n1,2,1\n', /t:3: A second unit id/],
    ['[{"duration_ms": 5}]', /Period 1 needs .* bandwidth_kbps/],
    ['{"segment_duration_ms": 5}', /not a list/],
    ['[{', /not valid JSON/],
  ])('refuses %j', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it('finds the worst stretch, also round the end', () => {
    const { trace } = read('0 0\n1 0\n2 1\n4 0\n');
    expect(worstPassageMs(trace, 12_500)).toBeCloseTo(3100);
  });
});

describe('a last mile with a table', () => {
  const t = '0 0\n0.25 2\n1 0\n2 4\n';
  const line = { latency: '0ms', trace: 't' };

  it.each([
    [{ traceStart: '0s' }, 1125],
    [{ traceStart: '500ms' }, 750],
    [{ traceStart: '1s', traceScale: '50%' }, 500],
    [{ traceStart: '0s', traceScale: 2 }, 250],
    [{ traceStart: '3875ms' }, 375],
  ])("drains as a fluid from each viewer's arrival: %j", async (keys, startupMs) => {
    // The request's own nanoseconds must not decide on which side of an outage a block ends.
    const file = scenario(
      { t: t.replace('0.25 2\n1 0', '0.25 2.0001\n1 0') },
      { ...line, ...keys },
    );
    expect(await startsOf(file)).toEqual(Array(4).fill(startupMs));
  });

  it.each(['ideal', 'tcp'])("on %s, takes Sabre's latency as a link's own", async (transport) => {
    const files = { t: sabre([60_000, 2000, 300], [60_000, 2000, 80]) };
    const starts = (access: unknown, link?: object) =>
      startsOf(scenario(files, access, link), `transport=${transport}`, 'run.requests=1');
    const plain = { latency: '40ms', bandwidth: '2Mbps' };
    const traced = { ...line, traceStart: '60s' };
    const [plainMs] = await starts(plain);
    // Within one packet's time. On tcp the start also depends on what the queue drops.
    expect(Math.abs((await starts(traced))[0] - plainMs)).toBeLessThan(6);
    expect(Math.abs((await starts(undefined, traced))[0] - plainMs)).toBeLessThan(6);
  });

  it('draws from a folder, and check says so', async () => {
    const files = { 'f/a': '0 1\n1 1', 'f/b.json': sabre([5, 4000, 0]), 'f/README.md': 'Two.' };
    const file = scenario(files, { ...line, trace: 'f' });
    const starts = await startsOf(file, 'run.requests=100');
    expect(new Set(starts)).toEqual(new Set([1000, 250]));
    expect(starts.filter((ms) => ms === 250).length / 100).toBeCloseTo(0.5, 0.5);
    expect(
      describeLinkTraces((await prepare(file, 'sim')).world.scenario)
        .flat()
        .join('  '),
    ).toMatch(/mean 1 to 4 Mbps.*read as seconds and Mbit\/s, or as Sabre's JSON +2 traces in/);
  });

  it("pairs Mahimahi's files for the two directions", () => {
    const path = folderWith({ 'a.down': '1', 'a.up': '2', 'b.down': '3' });
    const choices = new LinkTraceFiles().readChoices({ down: { path }, up: { path } });
    expect(choices.map(({ down, up }) => [down?.trace[0], up?.trace[0]])).toEqual([
      [1, 2],
      [3, undefined],
    ]);
  });

  it('refuses a folder on a link', async () => {
    const file = scenario({ 'f/a': '1' }, undefined, { trace: 'f' });
    await expect(prepare(file, 'sim')).rejects.toThrow(/a link follows one trace/);
  });
});

describe('last miles by name', () => {
  it.each([
    ['3g', 925],
    ['4g', 153],
    ['dsl', 717],
    ['cable', 228],
    ['fibre', 54],
    [{ profile: 'cable', latency: '0ms' }, 200],
  ])('%j', async (access, startupMs) => {
    const [ms] = await startsOf(scenario({}, access), 'run.requests=1');
    expect(Math.abs(ms - startupMs)).toBeLessThanOrEqual(2);
  });

  it('splits the result by the kinds of a mix, alike on every engine', async () => {
    const file = scenario({ t: '0 2\n1 2' }, [
      { profile: '4g', share: '75%' },
      { name: 'train', share: '25%', latency: '0ms', trace: 't' },
    ]);
    const { result, rows } = await run(file, 'sim', ['run.requests=200']);
    const { byAccess } = result;
    expect(byAccess.train.requests + byAccess['4g'].requests).toBe(200);
    expect(Math.abs(byAccess.train.requests - 50)).toBeLessThan(20);
    const starts = new Set(rows.map((row) => `${row.access} ${Math.round(row.startupMs)}`));
    expect(starts).toEqual(new Set(['4g 153', 'train 500']));
    expect(byAccess.train.startupMs.max).toBeCloseTo(500, 0);
    const replayed = await run(file, 'replay', ['run.requests=200']);
    expect(replayed.rows.map((row) => row.access)).toEqual(rows.map((row) => row.access));
    expect(summarise(result)).toMatch(/^\(on train\) +\d+/m);
    expect(renderReport(result)).toContain('By last mile');
  });

  it.each([
    ['5g', /access: "5g" is not known/],
    [{ '4g': '60%', dsl: '30%' }, /add up to 90.0%/],
    [{ '4g': '60%', fiber: '40%' }, /Did you mean "fibre"/],
    [[{ share: '100%', latency: '1ms' }], /access.0: Give it a `name`/],
    [
      [
        { share: '50%', profile: '4g' },
        { share: '50%', profile: '4g' },
      ],
      /Two kinds are called "4g"/,
    ],
    [{ latncy: '1ms' }, /access.latncy: .*Did you mean "latency"/],
    [{ traceScale: '50%' }, /access.traceScale: This needs a `trace`/],
  ])('refuses %j', async (access, message) => {
    await expect(prepare(scenario({}, access), 'sim')).rejects.toThrow(message);
  });
});
