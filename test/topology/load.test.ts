import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { presetNames, presetText } from '../../testbed/inputs/presets.js';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { evaluate, parseExpectation } from '../../topology/expectations.js';
import { scheduleFaults } from '../../topology/fault-schedule.js';
import { InputError } from '../../topology/input-error.js';
import { loadScenario } from '../../topology/load.js';
import { scenarioJsonSchema } from '../../topology/schema.js';
import { ScenarioSource } from '../../topology/source.js';
import { CHAIN, faults, fixture, prepare, scratchFolder } from '../support/scenarios.js';

const TEXT = readFileSync(CHAIN, 'utf8');
const load = (text, ...overrides) =>
  loadScenario(new ScenarioSource(text, 'chain.yaml', overrides));

test.each([
  [
    'capacity: 300',
    'capcity: 300',
    /^chain.yaml:16: nodes.b1.capcity: Unknown key. Did you mean "capacity"\?/,
  ],
  [
    'latency: 100ms',
    'latency: 100',
    /^chain.yaml:22: links.0.latency: A time needs a unit. Write 100ms/,
  ],
  ['300 blocks', '10mb', /^chain.yaml:16: .*bits or bytes/],
  ['parent: a1', 'parent: a11', /^chain.yaml:19: .*No node is called "a11". Did you mean "a1"\?/],
  ['parent: a1', 'parent: c2', /^chain.yaml:19: .*cannot be a parent/],
  ['parent: origin', 'parent: a1', /^chain.yaml:17: .*cycle: b1 → a1 → b1/],
  ['parent: origin, ', '', /^chain.yaml:16: .*needs a parent/],
  ['siblings: [a2]', 'siblings: [b1]', /^chain.yaml:17: .*must be a proxy-a/],
  ['siblings: [a2]', 'siblings: [a1]', /^chain.yaml:17: .*its own sibling/],
  ['role: proxy-b', 'role: proxy_b', /^chain.yaml:16: .*not a role. Did you mean "proxy-b"/],
  ['policy: lrlfu', 'policy: LRLFU', /^chain.yaml:16: .*Did you mean "lrlfu"/],
  ['min: 2s', 'min: 9s', /^chain.yaml:10: .*`min` is above `max`/],
  ['videos: 100', 'videos: 1e12', /^chain.yaml:9: .*from 1 to 1,000,000/],
  ['5/s', '-5/s', /^chain.yaml:19: .*out of range/],
  ['[a1, c1]', '[a2, c1]', /^chain.yaml:26: .*not neighbours/],
  ['[a1, c1]', '[a2, a1]', /^chain.yaml:26: .*listed twice/],
  ['  c2:', '  c.2:', /^chain.yaml:20: .*ASCII letters/],
  ['  c2:', '  c1:', /^chain.yaml:20: .*unique/],
  ['warmup: 5000', 'warmup: "5000"', /^chain.yaml:29: .*Leave out the quotes/],
  ['version: 1', 'version:\u00a01', /^chain.yaml:5: .*no-break spaces/],
  ['version: 1', 'version: 3', /^chain.yaml:5: .*format versions 1 and 2/],
  ['duration: 15s', 'duration: 15s\n  requests: 5', /^chain.yaml:28: .*not both/],
  ['{ role: origin }', '{ role: origin', /^chain.yaml:1[56]: This is not valid YAML/],
])('%s → %s is refused with its line and a fix', (right, wrong, message) => {
  const attempt = () => load(TEXT.replace(right, wrong));
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(message);
});

test.each([
  ['a BOM', (text) => Buffer.from(`\ufeff${text}`)],
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE without a BOM', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['JSON', (text) => JSON.stringify(parse(text), null, '\t')],
])('a scenario saved with %s means the same', (_name, encode) => {
  const path = join(scratchFolder(), 'chain.yaml');
  writeFileSync(path, encode(TEXT));
  expect(loadScenario(openScenario(path).source)).toEqual(load(TEXT));
});

describe('--set', () => {
  test('reaches several nodes with *, and a link by its index', () => {
    const { nodes, links } = load(TEXT, 'nodes.c*.tasteShift=7', 'links[0].latency=1s');
    expect(nodes.slice(-2).map(({ settings }) => settings.audience.tasteShift)).toEqual([7, 7]);
    expect(links[0].latencyMs).toBe(1000);
  });

  test('lets requests and duration replace each other', () => {
    expect(load(TEXT, 'run.requests=5').run).toMatchObject({ requests: 5, durationMs: undefined });
    expect(load(TEXT, 'run.requests=5', 'run.duration=1s').run).toMatchObject({
      requests: undefined,
      durationMs: 1000,
    });
  });

  test('leaves other uses of a YAML alias alone', () => {
    const text = TEXT.replace('c1: {', 'c1: &viewers {')
      .replace(/c2: \{.*/, 'c2: *viewers')
      .replace(/.*\[a2, c2\].*/, '');
    expect(
      load(text, 'nodes.c1.zipf=2')
        .nodes.slice(-2)
        .map(({ settings }) => settings.audience.zipf),
    ).toEqual([2, 0.8]);
  });

  test.each([
    ['run.duraton=3s', /^--set run.duraton=3s: .*Did you mean "duration"/],
    ['rnu.duration=3s', /^--set rnu.duration=3s: .*Unknown key/],
    ['nodes.x*.zipf=1', /matches nothing/],
    ['nodes.b9.policy=lru-i', /no "b9" in nodes/],
    ['links.9.latency=1s', /no "9" in links/],
    ['seed.x=1', /single value/],
    ['__proto__.x=1', /not a key/],
    ['seed', /path=value/],
  ])('refuses %s', (override, message) => expect(() => load(TEXT, override)).toThrow(message));
});

describe('faults', () => {
  test.each([
    [{ at: '1s', kill: 'a3' }, /No node is called "a3"/],
    [{ at: '1s', cut: ['origin', 'c1'] }, /not neighbours/],
    [{ at: '1s', flush: 'c1' }, /no cache to flush/],
    [{ at: '1s', surge: 'a1', factor: 2 }, /needs a community/],
    [{ at: '1s', surge: 'c1', factor: 2, video: 100 }, /numbered 0 to 99/],
    [{ at: '1s', pause: 'broker' }, /only be killed/],
    [{ at: '1s', kill: 'a1', pause: 'a2' }, /exactly one of/],
    [{ at: '1s', kill: 'a1', loss: '1%' }, /does not apply/],
    [{ kill: 'a1' }, /Say when/],
  ])('%j is refused', (fault, message) => expect(() => load(TEXT, faults(fault))).toThrow(message));

  test('replay refuses them', async () => {
    await expect(prepare(fixture('chain-faults.yaml'), 'replay')).rejects.toThrow(
      /chain-faults.yaml:\d+: faults.0: .*--engine sim/,
    );
  });

  test('repeat', () => {
    const scenario = load(
      TEXT,
      faults({ at: '1s', for: '1s', every: '3s', times: 3, pause: 'a1' }),
    );
    const windows = scheduleFaults(scenario.faults, 1, 60_000);
    expect(windows.map(({ atMs, endMs }) => [atMs, endMs])).toEqual([
      [1000, 2000],
      [4000, 5000],
      [7000, 8000],
    ]);
  });

  test('are drawn from the seed with the given means', () => {
    const scenario = load(TEXT, faults({ mttf: '9s', mttr: '1s', kill: 'a1' }));
    const windows = scheduleFaults(scenario.faults, 1, 5e7);
    const downMs = windows.reduce((total, { atMs, endMs }) => total + endMs - atMs, 0);
    expect(windows.length / 5000).toBeCloseTo(1, 1);
    expect(downMs / 5e7).toBeCloseTo(0.1, 2);
    expect(scheduleFaults(scenario.faults, 2, 5e7)[0]).not.toEqual(windows[0]);
  });
});

describe('expect', () => {
  const result = {
    totals: { startupMs: { p95: 150 }, byteHitRatio: 0.5, stalls: null },
    fidelity: { verdict: 'valid' },
  };

  test.each([
    ['totals.startupMs.p95 < 200', true],
    ['totals.startupMs.p95 < 0.1s', false],
    ['totals.byteHitRatio >= 50%', true],
    ['fidelity.verdict == valid', true],
    ['totals.stalls != 1', false],
  ])('%s is %s', (condition, passed) =>
    expect(evaluate(parseExpectation(condition), result).passed).toBe(passed),
  );

  test('a misspelt figure is refused before the run', async () => {
    await expect(prepare(CHAIN, 'sim', ['expect=[totals.stall == 0]'])).rejects.toThrow(
      /Did you mean "stalls"/,
    );
  });
});

describe('the JSON Schema', () => {
  const published = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'scenario.schema.json'), 'utf8'));
  const validate = new Ajv({ strict: false }).compile(published);

  test('is current: run "npm run schema" if not', () => {
    expect(published).toEqual(JSON.parse(JSON.stringify(scenarioJsonSchema())));
  });

  test.each(presetNames())('accepts the preset %s, as the loader does', (name) => {
    expect(
      validate(parse(presetText(name), { merge: true })),
      JSON.stringify(validate.errors),
    ).toBe(true);
    expect(loadScenario(openScenario(name).source).name).toBe(name);
  });

  test.each([
    ['capacity', 'capcity'],
    ['100ms', '100'],
  ])('flags %s written as %s', (right, wrong) => {
    expect(validate(parse(TEXT.replace(right, wrong)))).toBe(false);
  });
});
