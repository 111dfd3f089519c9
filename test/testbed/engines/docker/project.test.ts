import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { composeProjects } from '../../../../scripts/compose-projects.js';
import { connectDocker } from '../../../../testbed/engines/docker/docker-client.js';
import { copyPackage, packageDigest } from '../../../../testbed/engines/docker/package-copy.js';
import { projectFiles, writeProject } from '../../../../testbed/engines/docker/write-project.js';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { cli } from '../../../support/cli.js';
import { gatewayScenario, mediaFolder } from '../../../support/media.js';
import { CHAIN, faults, prepare, scratchFolder } from '../../../support/scenarios.js';

async function servicesOf(scenario, ...overrides) {
  const files = projectFiles(await prepare(scenario, 'docker', overrides), {
    tag: 'streambed:test',
    context: '.',
  });
  return parse(files.get('compose.yaml'), { version: '1.1' }).services;
}

const having = (services, text) =>
  Object.keys(services).filter((name) => JSON.stringify(services[name]).includes(text));

describe('a Compose project', () => {
  test('in docker/ is current; if not, run "npm run compose-projects"', async () => {
    for (const [path, text] of await composeProjects()) {
      expect(readFileSync(path, 'utf8')).toBe(text);
    }
  });

  test('checks the health of the broker and every node, and publishes nothing', async () => {
    const services = await servicesOf(CHAIN);
    expect(having(services, 'healthcheck')).toEqual('broker origin b1 a1 a2 c1 c2'.split(' '));
    expect(having(services, 'ports')).toEqual([]);
  });

  test('needs no Docker socket, even to kill and pause', async () => {
    const schedule = faults({ at: '1s', kill: 'broker' }, { at: '1s', pause: 'b1' });
    expect(having(await servicesOf(CHAIN, schedule), 'docker.sock')).toEqual([]);
  });

  test('in docker/ is built with every package that it needs', () => {
    const read = (file) => readFileSync(join(PACKAGE_ROOT, file), 'utf8');
    const leftOut = read('.dockerignore')
      .match(/^node_modules\/.*/gm)
      .map((line) => new RegExp(`^${line.replace('.', '\\.').replace('*', '.*')}(/|$)`));
    const needed = Object.entries(JSON.parse(read('package-lock.json')).packages)
      .filter(([path, { dev }]) => !dev || path === 'node_modules/typescript')
      .map(([path]) => path);
    expect(needed.filter((path) => leftOut.some((pattern) => pattern.test(path)))).toEqual([]);
  });

  test('shows media to origin and controller only, and a gateway to loopback only', async () => {
    const media = mediaFolder();
    const services = await servicesOf(gatewayScenario(media), 'nodes.gw.port=8080');
    expect(having(services, media)).toEqual(['origin', 'controller']);
    expect(services.origin.volumes).toMatchObject([{ target: media, read_only: true }]);
    expect(services.gw.ports).toEqual(['127.0.0.1:8080:8080']);
    await expect(servicesOf(gatewayScenario(media))).rejects.toThrow('must know the port');
  });

  test("is written over neither a user's files nor, unasked, another project", async () => {
    const experiment = await prepare(CHAIN, 'docker');
    const folder = scratchFolder();
    writeFileSync(join(folder, 'compose.yaml'), 'services: {}');
    await expect(writeProject(experiment, folder, true)).rejects.toThrow('holds other files');
    const text = projectFiles(experiment, { tag: 'old', context: '.' }).get('compose.yaml');
    writeFileSync(join(folder, 'compose.yaml'), text);
    await expect(writeProject(experiment, folder, false)).rejects.toThrow('--force');
  });
});

describe('the copy of the package for an image', () => {
  /** An installed package, whose dependencies lie beside it. Two need different versions of one. */
  function install() {
    const modules = join(scratchFolder(), 'node_modules');
    const write = (path, text) => {
      mkdirSync(dirname(join(modules, path)), { recursive: true });
      writeFileSync(join(modules, path), text);
    };
    const add = (path, manifest) => write(`${path}/package.json`, JSON.stringify(manifest));
    add('streambed', {
      files: ['dist', 'docs'],
      dependencies: { old: '1', shared: '2' },
      optionalDependencies: { absent: '1' },
    });
    add('old', { version: '1', dependencies: { shared: '1' } });
    add('old/node_modules/shared', { version: '1' });
    add('shared', { version: '2' });
    add('unrelated', { version: '1' });
    write('streambed/dist/main.js', 'first');
    return { root: join(modules, 'streambed'), write, add };
  }

  test('gives each package the version that it had, and leaves out the rest', async () => {
    const copy = scratchFolder();
    await copyPackage(copy, install().root);
    const versionOf = (path) =>
      JSON.parse(readFileSync(join(copy, 'node_modules', path, 'package.json'), 'utf8')).version;
    expect([versionOf('shared'), versionOf('old/node_modules/shared')]).toEqual(['2', '1']);
    expect(readFileSync(join(copy, 'dist', 'main.js'), 'utf8')).toBe('first');
    expect(existsSync(join(copy, 'node_modules', 'unrelated'))).toBe(false);
  });

  test('has a digest that changes with the code and its dependencies only', () => {
    const { root, write, add } = install();
    const digests = [
      () => undefined,
      () => write('streambed/docs/page.md', 'words'),
      () => write('streambed/dist/main.js', 'second'),
      () => add('shared', { version: '2.1' }),
    ].map((change) => (change(), packageDigest(root)));
    expect(digests.map((digest) => digests.indexOf(digest))).toEqual([0, 0, 2, 3]);
  });
});

describe('without a Docker engine', () => {
  test('the socket that has none is named', async () => {
    const endpoint = `unix://${join(scratchFolder(), 'docker.sock')}`;
    await expect(connectDocker(endpoint)).rejects.toThrow(`${endpoint}: none is running there`);
  });

  test('a missing docker command is named', { tags: 'slow' }, async () => {
    const env = { PATH: scratchFolder() };
    const args = ['run', CHAIN, '--engine', 'docker', '--out', scratchFolder()];
    const { status, stderr } = await cli(args, { env });
    expect([status, stderr.trim()]).toEqual([1, expect.stringMatching(/^Docker is not installed/)]);
  });
});
