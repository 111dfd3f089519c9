import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RunFolder } from '../../../../testbed/results/run-folder.js';
import { examine } from '../../../../testbed/studies/reproduce/findings.js';
import { claimNear, type Paper } from '../../../../testbed/studies/reproduce/paper.js';
import { writeFindings } from '../../../../testbed/studies/reproduce/write-findings.js';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { cli, eventually, startCli } from '../../../support/cli.js';
import { scratchFolder } from '../../../support/scenarios.js';

const chart = {
  kind: 'lines' as const,
  title: 'Figure 1',
  x: { label: 'Size (GB)' },
  y: { label: 'Hits' },
  series: [{ name: 'LRU', points: [{ x: 1, y: 0.5, low: 0.4, high: 0.6 }] }],
};
const sound: Paper = {
  citation: 'A paper.',
  reproduce: async () => ({
    method: 'Seed 1.',
    claims: [
      claimNear('sound.hits', 'Hits | misses', 0.5, 0.51234567, 0.02),
      claimNear('sound.gain', 'Gain', 2, 1, 0.1),
    ],
    commentary: {
      places: { 'Section 2': ['hits', 'gain'] },
      reasons: { hits: 'Unused.', gain: 'A misprint.' },
    },
    panels: [{ title: 'Hits', caption: '', figures: [chart, chart] }],
  }),
};
const broken: Paper = {
  citation: 'Another.',
  reproduce: () => Promise.reject(new Error('No luck.')),
};

async function folderFor(papers: Record<string, Paper>) {
  const folder = new RunFolder('test', scratchFolder());
  const findings = Object.entries(papers).map(([name, paper]) =>
    examine(name, paper, () => undefined, new AbortController().signal),
  );
  writeFindings(folder, await Promise.all(findings), false);
  return folder.path;
}

describe('streambed reproduce', () => {
  it("writes one paper's claims and figures though another fails", async () => {
    const folder = await folderFor({ broken, sound });
    const read = (name: string) => readFileSync(join(folder, name), 'utf8');
    expect(JSON.parse(read('claims.json'))).toMatchObject({
      papers: [{ error: 'No luck.' }, { name: 'sound', method: 'Seed 1.', error: null }],
      claims: [
        { source: 'sound', paper: 0.5, measured: 0.51234567, verdict: 'reproduced', reason: null },
        { verdict: 'differs', where: 'Section 2', reason: 'A misprint.' },
      ],
    });
    expect(readdirSync(join(folder, 'figures', 'sound'))).toEqual([
      'figure-1.2.svg',
      'figure-1.svg',
    ]);
    expect(read('figures.csv')).toContain('sound,Figure 1,LRU,Size (GB),1,Hits,0.5,0.4,0.6\n');
    expect(read('report.html')).toContain('1 of 2 claims reproduced.');
    expect(read('report.html')).toContain('A misprint.');
  });

  it('suggests the paper that was meant', async () => {
    expect(await cli(['reproduce', 'satsiu'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Did you mean "satsiou"?'),
    });
  });

  it('judges no claim of a paper that Ctrl-C cuts short', async () => {
    const { child, output, done } = startCli([
      'reproduce',
      'satsiou',
      '--json',
      '--out',
      scratchFolder(),
    ]);
    await eventually(() => output.stderr.includes('satsiou: 0%'));
    child.kill('SIGINT');
    const { status, stdout } = await done;
    expect(status).toBe(130);
    expect(JSON.parse(stdout)).toMatchObject({ partial: true, claims: [] });
  });
});

it('rewrites the tables of the docs, and nothing around them', async () => {
  const folder = await folderFor({ sound });
  const original = readFileSync(join(PACKAGE_ROOT, 'docs', 'papers', 'reproduction.md'), 'utf8');
  const page = join(folder, 'page.md');
  writeFileSync(page, original);
  const script = ['--import', 'tsx', 'scripts/write-claims.ts', join(folder, 'claims.json'), page];
  execFileSync(process.execPath, script, { cwd: PACKAGE_ROOT });
  const [before, tables, after] = readFileSync(page, 'utf8').split(/<!--.*-->/);
  expect(original.split(/<!--.*-->/)).toEqual([before, expect.any(String), after]);
  expect(tables).toMatch(
    /\| Hits \\\| misses +\| Section 2 +\| 0.5 +\| 0.5123 +\| within 0.02 +\| reproduced +\|/,
  );
  expect(tables).toContain('- **Gain.** A misprint.');
  expect(tables).not.toContain('satsiou');
});
