import { execFile } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT, compiledModule } from '../../testbed/system/paths.js';
import { cli } from '../support/cli.js';
import { PAGES, segmentsOf, commandsOf } from '../support/docs.js';
import { CHAIN, scratchFolder } from '../support/scenarios.js';
import { videoLog } from '../support/video-logs.js';

const TUTORIAL = 'docs/guides/tutorial.md';
/** These run as whole scripts, here and in tests of their own. */
const SCRIPTS = [TUTORIAL, 'docs/guides/thesis.md', 'docs/guides/search.md'];

test('the tutorial runs as it is written, and finds what it says', async () => {
  const [bin, cwd] = [scratchFolder(), scratchFolder()];
  // Status 3 only says that the machine running the tests is busy.
  const shim = `#!/bin/sh\n'${process.execPath}' '${compiledModule('cli/main.js')}' "$@" || [ $? = 3 ]\n`;
  writeFileSync(join(bin, 'streambed'), shim, { mode: 0o755 });
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
  await promisify(execFile)('sh', ['-ec', segmentsOf(TUTORIAL, 'sh').join('')], { cwd, env });
  const city1 = (run) =>
    JSON.parse(readFileSync(join(cwd, run, 'result.json'), 'utf8')).communities.city1;
  const { local, origin } = city1('healthy').byPrefixFrom;
  expect(local.startupMs.p50).toBeCloseTo(680, -1);
  expect(origin.startupMs.p50 - local.startupMs.p50).toBeCloseTo(400, -1);
  expect(city1('crash')).toMatchObject({ requests: 55, failed: 25 });
  expect(city1('crash').stalls).toBeGreaterThan(0);
  expect(city1('fallback')).toMatchObject({ stalls: 0, failed: 0 });
  expect(readFileSync(join(cwd, 'buffers', 'summary.csv'), 'utf8')).toContain('city1.stalls');
});

/** These need a container engine, a real cache, other machines, a topology that is up, or minutes. Their own tests run them. */
const NEEDS_MORE =
  /^(agent|up|status|fault|down|reproduce|replay -) ?|^\w+ \S*nginx|--nats|docker|\b(video|verizon)\.yaml/;

function standInsForTheReadersFiles(folder) {
  const log = '192.0.2.1 - - [01/Jan/2026:00:00:00 +0000] "GET /a HTTP/1.1" 200 512\n';
  for (const name of ['trace.csv', 'cloudPhysicsIO.csv'])
    writeFileSync(join(folder, name), 'time,id,lbn,size\n1,a,1,512\n2,a,1,512\n');
  writeFileSync(join(folder, 'access.log.gz'), gzipSync(log + log));
  copyFileSync(join(PACKAGE_ROOT, 'examples', 'second-request.ts'), join(folder, 'my-policy.ts'));
  writeFileSync(join(folder, 'video.log'), videoLog().text);
  copyFileSync(CHAIN, join(folder, 'my.yaml'));
}

/** Their viewers watch for long, and they have many variants. */
const LONG_WARM_UPS = ['thesis-players', 'video-caches'];

/** The same command on a short run, and on the virtual clock unless it names an engine. */
function shortened(args) {
  if (args[0] !== 'run' && args[0] !== 'sweep') return args;
  const engine = args.includes('--engine') ? [] : ['--engine', 'sim'];
  return [
    ...args.filter((arg) => arg !== '--dashboard'),
    ...engine,
    ...(args.includes('--seeds') ? ['--seeds', '1'] : []),
    '--set',
    'run.requests=20',
    '--set',
    'expect=[]',
    ...(LONG_WARM_UPS.includes(args[1]) ? ['--set', 'run.warmup=10'] : []),
  ];
}

const runnable = (page) => commandsOf(page).filter((args) => !NEEDS_MORE.test(args.join(' ')));

test.each(PAGES.filter((page) => !SCRIPTS.includes(page) && runnable(page).length > 0))(
  'the commands of %s run',
  async (page) => {
    const cwd = scratchFolder();
    standInsForTheReadersFiles(cwd);
    for (const args of runnable(page)) {
      const { status, stderr } = await cli(shortened(args), { cwd });
      // An example of `break` is there to find something, which gives status 1.
      expect(status, `streambed ${args.join(' ')}\n${stderr}`).toBe(args[0] === 'break' ? 1 : 0);
    }
  },
);
