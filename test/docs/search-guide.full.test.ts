import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { compiledModule } from '../../testbed/system/paths.js';
import { segmentsOf } from '../support/docs.js';
import { scratchFolder } from '../support/scenarios.js';

const GUIDE = 'docs/guides/search.md';
/** The searches take minutes as they stand, so they get fewer seeds and viewers. */
const SHORTER = '--seeds 1 --set run.duration=10s';
const LIGHTER =
  '--set run.warmup=200 --set nodes.city.arrivals=0.6/s --set catalog.ladder=[400kbps] --set nodes.city.watch=10s';

const scenarioOf = (page: string) =>
  parse(/<<'END'\n(.*?)^END/ms.exec(segmentsOf(page, 'sh').join(''))[1]);

test("the guide to searches takes the tutorial's CDN through both", async () => {
  expect(scenarioOf(GUIDE)).toMatchObject(scenarioOf('docs/guides/tutorial.md'));
  const [bin, cwd] = [scratchFolder(), scratchFolder()];
  const shim = `#!/bin/sh -f
    case "$*" in run*) ;; *replay*) set -- "$@" ${SHORTER};; *) set -- "$@" ${SHORTER} ${LIGHTER};; esac
    '${process.execPath}' '${compiledModule('cli/main.js')}' "$@"
    echo $1 $? >> statuses`;
  writeFileSync(join(bin, 'streambed'), shim, { mode: 0o755 });
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
  await promisify(execFile)('sh', ['-ec', segmentsOf(GUIDE, 'sh').join('')], { cwd, env });

  const read = (path: string) => readFileSync(join(cwd, path), 'utf8');
  const answer = (folder: string) => JSON.parse(read(`${folder}/answer.json`));
  expect(read('statuses')).toBe('size 0\nbreak 1\nrun 1\nbreak 1\nsize 0\n');
  expect(answer('cache').best.limits[0].unmet).toEqual(['totals.byteHitRatio >= 80%']);
  expect(
    answer('weak')
      .findings.map(({ why }) => why)
      .sort(),
  ).toEqual(['city1 has no fallback.', 'edge1 and edge2 have no fallback.']);
  expect(answer('stronger').findings).toContainEqual(
    expect.objectContaining({ alike: ['edge2'], unmet: ['totals.startupMs.p95 <= 2s'] }),
  );
  expect(answer('cheapest').best.cost).toBeGreaterThan(0);
  expect(read('cheapest/report.html')).toContain('Origin egress');
}, 600_000);
