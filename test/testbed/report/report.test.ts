import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Run } from '../../../testbed/engines/run.js';
import { verdictOf } from '../../../testbed/report/headline.js';
import { networkOf } from '../../../testbed/report/network.js';
import { ROLE_PANELS } from '../../../testbed/report/panels/index.js';
import { renderReport } from '../../../testbed/report/render.js';
import { readResult } from '../../../testbed/results/read-run.js';
import type { Result } from '../../../testbed/results/result.js';
import { RunFolder } from '../../../testbed/results/run-folder.js';
import { formatShare } from '../../../topology/format.js';
import { cli } from '../../support/cli.js';
import { runIntoFolder } from '../../support/run-folders.js';
import { CHAIN, faults, prepare, run, scratchFolder } from '../../support/scenarios.js';

const SHORT = ['run.duration=5s'];
const pageOf = (result: Result) => parseHTML(renderReport(result)).document;
const textsOf = (page, selector: string) =>
  [...page.querySelectorAll(selector)].map((element) => element.textContent.trim());

let result: Result;
beforeAll(async () => {
  ({ result } = await run(CHAIN, 'sim', [
    ...SHORT,
    faults({ at: '2s', for: '1s', cut: ['a1', 'b1'] }),
  ]));
});

describe('the report', () => {
  test('opens with the verdict and the key figures, and then has every section', () => {
    const page = pageOf(result);
    expect(textsOf(page, '.verdict strong')).toEqual(['Valid']);
    expect(textsOf(page, '.tiles dt + dd')).toContain(formatShare(result.totals.delayedStartRatio));
    expect(textsOf(page, 'h2')).toEqual([
      'Topology',
      'Start-up delay',
      'Prefix misses and delayed starts',
      'How viewers ended',
      'Timeline',
      'The slowest starts',
      'All figures',
    ]);
    expect(textsOf(page, '.wire.struck title')).toEqual([
      expect.stringMatching(/^a1 – b1: .*cut$/),
    ]);
    expect(textsOf(page, 'svg text')).toContain('cut a1 – b1');
  });

  test('shows no delay where the engine measured none', async () => {
    const page = pageOf((await run(CHAIN, 'replay', SHORT)).result);
    expect(textsOf(page, 'h2')).toEqual(['Topology', 'Hits and prefix misses', 'All figures']);
    expect(textsOf(page, '.tiles dt')).not.toContain('Delayed starts');
  });

  test('gives the worst thing that happened as its verdict', () => {
    const unmet = { ...result, expect: [{ condition: 'x < 1', measured: 2, passed: false }] };
    const invalid = {
      ...unmet,
      fidelity: { ...result.fidelity, verdict: 'invalid', reasons: ['a1 fell behind.'] },
    };
    const partial = { ...invalid, partial: true };
    const broken = { ...partial, error: 'b1 died.' };
    expect([unmet, invalid, partial, broken].map((one) => verdictOf(one).word)).toEqual([
      'Expectation not met',
      'Invalid',
      'Partial',
      'Broke',
    ]);
    expect(textsOf(pageOf(broken), '.verdict')[0]).toMatch(
      /b1 died.*a1 fell behind.*Not met\s+x < 1/s,
    );
  });

  test('draws the distribution that the requests had', () => {
    for (const [source, { startupMs }] of Object.entries(result.totals.byPrefixFrom)) {
      const curve = result.startupCurvesMs[source];
      expect([curve[50], curve[95], curve[100]]).toEqual([
        startupMs.p50,
        startupMs.p95,
        startupMs.max,
      ]);
    }
  });

  test('takes what a cache saved from the video on its links', () => {
    const video = (from: string, to: string) =>
      result.links.find((link) => link.from === from && link.to === to).bytesByTraffic.video;
    const b1 = networkOf(result).nodes.find(({ name }) => name === 'b1');
    expect(b1.gauge.share).toBeCloseTo(
      1 - video('origin', 'b1') / (video('b1', 'a1') + video('b1', 'a2')),
    );
  });

  test('keeps every name as text', () => {
    const awkward = '"><b id=x>\'&lt;';
    const renamed = JSON.stringify(result).replace(
      /\b(chain|a1|c1|sibling|proxy-b|lrlfu|want|sim)\b/g,
      (name) => name + JSON.stringify(awkward).slice(1, -1),
    );
    const page = pageOf(JSON.parse(renamed));
    expect(page.querySelector('#x')).toBeNull();
    expect(textsOf(page, 'h1')).toEqual([`chain${awkward}`]);
    expect(textsOf(page, 'td')).toContain(`c1${awkward}`);
  });

  test(
    'stays bounded for a day of steps, thousands of faults and hundreds of nodes',
    { tags: 'slow' },
    () => {
      const many = (length: number, make) => Array.from({ length }, (_, index) => make(index));
      const names = many(600, (index) => `c${index}`);
      const large = {
        ...result,
        measuredMs: 86_400_000,
        timeline: many(86_400, (index) => ({ ...result.timeline[index % 5], atMs: index * 1000 })),
        faults: many(10_000, (index) => ({
          ...result.faults[0],
          atMs: index * 8000,
          endMs: index * 8000 + 1,
        })),
        nodes: {
          ...result.nodes,
          ...Object.fromEntries(names.map((name) => [name, result.nodes.c1])),
        },
        communities: Object.fromEntries(names.map((name) => [name, result.communities.c1])),
      };
      expect(renderReport(large).length).toBeLessThan(1e6);
    },
  );

  test("loses only a role's own panels to damage in its figures", () => {
    const panel = { title: 'Placement', caption: '', figures: [] };
    ROLE_PANELS.push(
      (one) => one.nodes.absent.placement,
      () => [panel],
    );
    onTestFinished(() => void ROLE_PANELS.splice(-2));
    expect(textsOf(pageOf(result), 'h2')).toEqual(
      expect.arrayContaining(['A panel could not be drawn', 'Placement', 'Timeline']),
    );
  });
});

describe("a run's folder", () => {
  test('has a report even if the run was interrupted before it measured', async () => {
    const { folder } = await runIntoFolder(CHAIN, 'sim', SHORT, { signal: AbortSignal.abort() });
    const text = readFileSync(join(folder, 'report.html'), 'utf8');
    expect(text).toContain('<strong>Partial</strong>');
    expect(text).not.toMatch(/NaN|undefined|Infinity/);
  });

  test('keeps its results if the report cannot be written', async () => {
    const complaint = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    onTestFinished(() => complaint.mockRestore());
    const folder = new RunFolder('test', scratchFolder());
    mkdirSync(join(folder.path, 'report.html'));
    const written = await new Run(await prepare(CHAIN, 'replay', SHORT), { folder }).execute();
    expect(readResult(folder.path)).toEqual(written);
    expect(written.error).toBeNull();
    expect(complaint).toHaveBeenCalledWith(
      expect.stringMatching(/results are saved.*it is a folder/),
    );
  });
});

describe('streambed report', () => {
  test('makes the same report again from result.json alone', { tags: 'slow' }, async () => {
    const { folder } = await runIntoFolder(CHAIN, 'sim', SHORT);
    const path = join(folder, 'report.html');
    const original = readFileSync(path, 'utf8');
    for (const file of ['report.html', 'requests.csv', 'scenario.yaml']) rmSync(join(folder, file));
    expect(await cli(['report', folder])).toEqual({ status: 0, stdout: `${path}\n`, stderr: '' });
    expect(readFileSync(path, 'utf8')).toBe(original);
  });

  test('refuses a damaged folder in one line, and leaves its report alone', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'result.json'), '{"formatVersion": 1, "na');
    writeFileSync(join(folder, 'report.html'), 'earlier');
    const { status, stderr } = await cli(['report', folder]);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^\S+result.json is damaged: .*\n$/),
    ]);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toBe('earlier');
  });
});
