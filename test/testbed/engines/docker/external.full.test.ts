import { expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { FINISHED, describeWithDocker, resultIn, settings } from '../../../support/docker.js';
import { edgeScenario, logOf, loggedHits, scenarioPath } from '../../../support/real-caches.js';
import { scratchFolder } from '../../../support/scenarios.js';

/** Where the base images are made from local programs, so is this one. */
const image =
  process.env.STREAMBED_NODE_IMAGE === 'streambed-base-node' ? 'streambed-base-nginx' : undefined;

describeWithDocker('a real cache on docker', () => {
  test('runs in its container, from the image that is named', async () => {
    const out = scratchFolder();
    const path = scenarioPath(edgeScenario({ software: 'nginx', capacity: '20MB', image }));
    const { status, stderr } = await cli([
      'run',
      path,
      '--engine',
      'docker',
      '--out',
      out,
      ...settings('run.warmup=5'),
    ]);
    expect(status, stderr).toBeOneOf(FINISHED);
    const { edge } = resultIn(out).nodes;
    expect(edge.container).toBeDefined();
    expect(edge.primedBytes).toBeGreaterThan(0);
    expect(edge.hits).toBeGreaterThan(0);
    expect(edge.hits).toBe(loggedHits(logOf(out, 'edge.access.log')));
  });
});
