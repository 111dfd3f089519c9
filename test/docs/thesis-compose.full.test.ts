import { execFile, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { compiledModule } from '../../testbed/system/paths.js';
import { IN_USE, Project, describeWithDocker, remainsOf, resultIn } from '../support/docker.js';
import { segmentsOf } from '../support/docs.js';
import { scratchFolder } from '../support/scenarios.js';

const GUIDE = 'docs/guides/thesis.md';

/** The guide's commands, with runs of 10 s and waits of 1 s. */
function writeShims(bin) {
  const real = (program) =>
    execFileSync('sh', ['-c', `command -v ${program}`], { encoding: 'utf8' }).trim();
  const shims = {
    streambed: `[ $1 = compose ] && set -- "$@" --set run.duration=10s --set run.warmup=3000
      exec '${process.execPath}' '${compiledModule('cli/main.js')}' "$@"`,
    // What remains of a project is checked afterwards.
    docker: `[ "$*" = 'compose down' ] || exec '${real('docker')}' "$@"
      output=$('${real('docker')}' "$@" 2>&1) || { echo "$output" >&2; echo "$output" | grep -q '${IN_USE}'; }`,
    sleep: `exec '${real('sleep')}' 1`,
  };
  for (const [name, text] of Object.entries(shims)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  }
}

describeWithDocker('the guide under Docker Compose', () => {
  test('runs as it is written, and records each kill', async () => {
    const [bin, cwd] = [scratchFolder(), scratchFolder()];
    const victims = {
      'thesis-tree-tcp': 'a2',
      'thesis-cooperative-tcp': 'a2',
      'cluster-tcp': 'coordinator',
    };
    const projects = Object.keys(victims).map((name) => new Project(join(cwd, name)));
    writeShims(bin);
    const script = segmentsOf(GUIDE, 'sh').filter((block) => !block.startsWith('streambed sweep'));
    const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
    const running = promisify(execFile)('sh', ['-ec', script.join('')], {
      cwd,
      env,
      maxBuffer: Infinity,
    });
    running.child.stdin.end();
    expect((await running).stdout).toContain('Delayed start ratio');

    for (const { name } of projects) {
      const [healthy, crash] = ['healthy', 'crash'].map((run) =>
        resultIn(join(cwd, `${name}-${run}`)),
      );
      expect(healthy).toMatchObject({ engine: 'docker', partial: false, faults: [] });
      expect(crash).toMatchObject({
        partial: false,
        faults: [{ kind: 'kill', target: victims[name] }],
      });
      expect(await remainsOf(name)).toEqual([]);
    }
    expect(resultIn(join(cwd, 'repeated')).faults).toMatchObject([{ kind: 'kill', target: 'a2' }]);
  }, 600_000);
});
