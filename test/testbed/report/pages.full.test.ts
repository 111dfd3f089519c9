// The report and the dashboard in a real browser, which is slow to start and so shared.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { readResult } from '../../../testbed/results/read-run.js';
import { lacksBrowser, launchBrowser } from '../../support/browser.js';
import { cli, eventually, startCli } from '../../support/cli.js';
import { runIntoFolder } from '../../support/run-folders.js';
import { CHAIN, faults, fixture, scratchFolder } from '../../support/scenarios.js';

const AWKWARD = '<img src=x> & "co"';
const LIGHT_LIVE_RUN = [
  CHAIN,
  ...[
    `name='${AWKWARD}'`,
    'run.payload=sized',
    'run.tolerance=10s',
    'nodes.c*.arrivals=2/s',
    'nodes.c*.patience=1s',
  ].flatMap((setting) => ['--set', setting]),
];
const urlIn = (output: string) => /Dashboard: (\S+)\n/.exec(output)?.[1];

/** The contrast ratio of WCAG between an element's text and the card behind it. */
function contrastOf(element) {
  const luminance = (colour) => {
    const [red, green, blue] = colour
      .match(/\d+/g)
      .map((level) => ((level / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const style = getComputedStyle(element);
  const text = luminance(element instanceof SVGElement ? style.fill : style.color);
  const ground = luminance(getComputedStyle(element.closest('section')).backgroundColor);
  return { ratio: Math.max(text / ground, ground / text), isDark: ground < text };
}

describe.skipIf(lacksBrowser())('in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function open(url: string) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    const requests = [];
    const complaints = [];
    page.on('request', (request) => requests.push(request.url()));
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    await page.goto(url);
    return { page, requests, complaints };
  }

  const overflowOf = (page: Page) =>
    page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

  test('the report works offline, in light and dark, wide and narrow', async () => {
    const overrides = [
      `name='${AWKWARD}'`,
      'run.duration=6s',
      faults({ at: '2s', for: '1s', kill: 'a2' }),
    ];
    const { folder } = await runIntoFolder(CHAIN, 'sim', overrides);
    const url = pathToFileURL(join(folder, 'report.html')).href;
    const { page, requests, complaints } = await open(url);
    expect(await page.textContent('h1')).toBe(AWKWARD);

    for (const colorScheme of ['light', 'dark']) {
      await page.emulateMedia({ colorScheme });
      for (const selector of ['h2', '.caption', '.topology .name', '.plot text']) {
        const { ratio, isDark } = await page.locator(selector).first().evaluate(contrastOf);
        expect(ratio).toBeGreaterThan(4.5);
        expect(isDark).toBe(colorScheme === 'dark');
      }
    }

    for (const width of [1280, 900, 600, 360]) {
      await page.setViewportSize({ width, height: 800 });
      expect(await overflowOf(page)).toBe(0);
      const scales = await page
        .locator('svg:visible')
        .evaluateAll((all) => all.map((svg) => svg.getScreenCTM().a));
      expect(scales.length).toBeGreaterThanOrEqual(6);
      expect(Math.min(...scales)).toBeGreaterThan(0.72);
    }

    const second = page.locator('.start').nth(1);
    expect(await second.locator('li:visible').count()).toBe(0);
    await second.locator('summary').click();
    expect(await second.locator('li:visible').count()).toBeGreaterThan(1);
    expect([requests, complaints]).toEqual([[url], []]);
  });

  test('a click on the dashboard kills a node, and another page cannot', async () => {
    const out = scratchFolder();
    const running = startCli([
      'run',
      ...LIGHT_LIVE_RUN,
      '--set',
      'run.duration=5min',
      '--dashboard',
      '--out',
      out,
    ]);
    const url = await eventually(() => urlIn(running.output.stderr));
    const { page, complaints } = await open(url);
    await page.locator('.verdict', { hasText: 'Running' }).waitFor({ timeout: 120_000 });
    expect(await page.textContent('h1')).toBe(AWKWARD);

    const site = createServer((_, response) => response.end('another site')).listen(0, '127.0.0.1');
    onTestFinished(() => void site.close());
    await once(site, 'listening');
    const other = await open(`http://127.0.0.1:${site.address().port}/`);
    await other.page.evaluate(async (target) => {
      const post = { method: 'POST', body: '{"flush": "b1"}' };
      await Promise.allSettled([
        fetch(target, { ...post, mode: 'no-cors' }),
        fetch(target, { ...post, headers: { 'content-type': 'application/json' } }),
      ]);
    }, `${url}faults`);
    expect(other.requests).toContain(`${url}faults`);

    await page.click('.node[data-target="a2"]');
    expect(await page.locator('#controls button:visible').allTextContents()).toEqual([
      'kill',
      'pause',
      'flush',
      'error',
      'refuse',
      'hang',
      'slow',
    ]);
    await page.click('button[value=kill]');
    await page.locator('.node.struck[data-target="a2"]').waitFor();
    const metrics = async () => (await fetch(`${url}metrics`)).text();
    expect(await metrics()).toContain(
      'streambed_fault_in_force{id="0.0",kind="kill",target="a2"} 1',
    );
    await page.click('button[data-mend]');
    await eventually(async () =>
      (await metrics()).includes('node="a2",role="proxy-a",figure="restarts"} 1'),
    );
    await page.locator('#timeline .wide text', { hasText: 'kill a2' }).waitFor();
    expect(complaints).toEqual([]);

    await page.selectOption('#target', 'b1 – origin');
    await page.fill('input[name=latency]', '200');
    await page.click('button[value=degrade]');
    await page.locator('#answer.bad', { hasText: /^latency: / }).waitFor();
    await page.setViewportSize({ width: 360, height: 800 });
    expect(await overflowOf(page)).toBe(0);

    running.child.kill('SIGINT');
    await page.locator('.verdict', { hasText: 'The run has ended' }).waitFor();
    expect((await running.done).status).toBe(130);
    const result = readResult(out);
    expect(result.faults).toMatchObject([
      { kind: 'kill', target: 'a2', endMs: expect.any(Number) },
    ]);
    expect(new Set(result.nodes.a2.pids).size).toBe(2);
  });

  test('the dashboard shows each kind of fault as it is', { timeout: 180_000 }, async () => {
    const settings = [
      'faults=[]',
      'run={ duration: 5min, payload: sized, tolerance: 10s }',
      'nodes.cdnA.count=2',
      'nodes.city.pathways={ cdnA: 100%, cdnB: 0% }',
    ].flatMap((setting) => ['--set', setting]);
    const out = scratchFolder();
    const running = startCli([
      'run',
      fixture('two-cdns.yaml'),
      ...settings,
      '--dashboard',
      '--out',
      out,
    ]);
    const url = await eventually(() => urlIn(running.output.stderr));
    const { page, complaints } = await open(url);
    await page.locator('.verdict', { hasText: 'Running' }).waitFor({ timeout: 120_000 });
    const strike = async (target, kind, fields = {}) => {
      await page.selectOption('#target', target);
      for (const [name, value] of Object.entries(fields))
        await page.fill(`input[name=${name}]`, value);
      await page.dblclick(`button[value=${kind}]`);
      await page.locator('#answer.good', { hasText: `Done: ${kind}` }).waitFor();
    };
    const mend = async () => {
      await page.click('button[data-mend]');
      await page.locator('#in-force .none').waitFor();
    };

    await strike('cdnA', 'error', { status: '500' });
    expect(await page.textContent('#answer')).toContain('error cdnA ×2 at');
    await page.locator('#in-force b').waitFor();
    expect(await page.locator('#in-force b').allTextContents()).toEqual(['error cdnA ×2']);
    await page.locator('#servers td', { hasText: '× 500' }).waitFor();
    await mend();

    await strike('origin', 'slow', { by: '50ms' });
    await eventually(async () =>
      /tier_work_seconds_total\{tier="origin"\} (?!0\n)/.test(
        await (await fetch(`${url}metrics`)).text(),
      ),
    );
    await mend();

    await strike('city', 'steer', { to: 'cdnB' });
    await strike('cdnB – city', 'degrade', { latency: '40ms', bandwidth: '500kbps' });
    const title = page.locator('.wire[data-target="cdnB – city"] title');
    await eventually(async () =>
      /· (8\d|9\d|1\d\d)% · 40 ms · degrade/.test(await title.textContent()),
    );

    await strike('broker', 'kill', { for: '4s' });
    await page.locator('.verdict', { hasText: 'The broker is down' }).waitFor();
    await page.locator('.verdict', { hasText: 'Running' }).waitFor();
    expect(complaints).toEqual([]);
    running.child.kill('SIGINT');
    await running.done;
    expect(readResult(out).faults.map(({ kind }) => kind)).toEqual([
      'error',
      'error',
      'slow',
      'steer',
      'degrade',
      'kill',
    ]);
  });

  test('a topology that is held up has a dashboard until it goes down', async () => {
    const out = scratchFolder();
    const options = { cwd: scratchFolder() };
    const up = await cli(
      ['up', ...LIGHT_LIVE_RUN, '--set', 'run.duration=3min', '--dashboard', '--out', out],
      options,
    );
    const down = () => cli(['down', '--run', /is up as (\w+)/.exec(up.stdout)[1]], options);
    let page: Page;
    try {
      ({ page } = await open(urlIn(up.stdout)));
      await page.locator('.verdict', { hasText: 'Running' }).waitFor();
    } finally {
      await down();
    }
    await page.locator('.verdict', { hasText: 'The run has ended' }).waitFor();
    expect(existsSync(join(out, 'report.html'))).toBe(true);
  });
});
