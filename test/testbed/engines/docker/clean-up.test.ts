import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { noteRun, removeRun } from '../../../../testbed/engines/docker/clean-up.js';
import { scratchFolder } from '../../../support/scenarios.js';

/** Docker 20.10's words. A real engine miscounts too seldom for a test. */
const ACTIVE = 'error while removing network: network n1 id 2646d84d has active endpoints';

/** A run on an engine that will not remove its network, in which it lists `containers`. */
async function runWithNetwork(refusal, containers) {
  const answers = {
    'GET /containers/json': [200, []],
    'GET /networks': [200, [{ Id: 'n1' }]],
    'GET /networks/n1': [200, { Name: 'streambed-1_default', Containers: containers }],
    'DELETE /networks/n1': [403, { message: refusal }],
  };
  const server = createServer(({ method, url }, response) => {
    const [status, body] = answers[`${method} ${url.split('?')[0]}`];
    response.writeHead(status, { connection: 'close' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cache = scratchFolder();
  vi.stubEnv('XDG_CACHE_HOME', cache);
  const printed = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => {
    server.close();
    vi.unstubAllEnvs();
    printed.mockRestore();
  });
  const run = { runId: '1', endpoint: `tcp://127.0.0.1:${server.address().port}` };
  noteRun(run);
  return { run, printed, notes: () => readdirSync(join(cache, 'streambed', 'docker-runs')) };
}

test('an empty network that Docker has miscounted is named, and does not fail the run', async () => {
  const { run, printed, notes } = await runWithNetwork(ACTIVE, {});
  await removeRun(run);
  expect(printed.mock.calls).toEqual([
    [expect.stringContaining('"docker network rm streambed-1_default"')],
  ]);
  expect(notes()).toEqual([]);
});

test.each([
  ['holds a container', ACTIVE, { c1: { Name: 'another' } }],
  ['is kept for another reason', 'authorization denied', {}],
])('a network that %s is an error, and is noted for "down"', async (_, refusal, containers) => {
  const { run, notes } = await runWithNetwork(refusal, containers);
  await expect(removeRun(run)).rejects.toThrow(refusal);
  expect(notes()).toEqual(['1.json']);
});
