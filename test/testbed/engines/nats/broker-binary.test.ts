import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { pipeline } from 'node:stream';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { fetchBroker } from '../../../../testbed/engines/nats/broker-binary.js';
import { RELEASE_VERSION } from '../../../../testbed/engines/nats/broker-release.js';
import { scratchFolder } from '../../../support/scenarios.js';
import { describeUnless } from '../../../support/skipping.js';

const PROXY_VARIABLES = ['http_proxy', 'https_proxy', 'no_proxy'].flatMap((name) => [
  name,
  name.toUpperCase(),
]);
beforeEach(() => PROXY_VARIABLES.forEach((name) => vi.stubEnv(name, undefined)));
afterEach(() => void vi.unstubAllEnvs());

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

function writeServer(folder: string, says: string) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'nats-server'), `#!/bin/sh\nprintf ${says}`, { mode: 0o755 });
}

/** Serves releases from loopback, behind a redirect as GitHub does, and anything else by its name. */
async function serve(files: Map<string, Buffer | string>) {
  const server = createServer(({ url }, response) => {
    const name = url.split('/').at(-1);
    if (url.startsWith(`/v${RELEASE_VERSION}/`)) response.writeHead(302, { location: `/${name}` });
    else if (files.has(name)) response.write(files.get(name));
    else response.writeHead(404);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/`;
  vi.stubEnv('STREAMBED_NATS_RELEASES', url);
  return url;
}

/** Makes a mirror on loopback the only source of an apt that has no lists yet. */
async function serveDebianPackage() {
  const stage = scratchFolder();
  const control =
    'Package: nats-server\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n';
  writeServer(join(stage, 'root', 'usr', 'sbin'), 'packaged');
  mkdirSync(join(stage, 'root', 'DEBIAN'), { mode: 0o755 });
  writeFileSync(join(stage, 'root', 'DEBIAN', 'control'), control);
  execFileSync('dpkg-deb', ['--build', 'root', 'server.deb'], { cwd: stage });
  const archive = readFileSync(join(stage, 'server.deb'));
  const entry = `${control}Filename: server.deb\nSize: ${archive.length}\nSHA256: ${sha256(archive)}\n`;
  const files = new Map([
    ['server.deb', archive],
    ['Packages', entry],
  ]);
  const [machine, url] = [scratchFolder(), await serve(files)];
  writeFileSync(join(stage, 'sources.list'), `deb [trusted=yes] ${url} ./\n`);
  writeFileSync(
    join(stage, 'apt.conf'),
    `Dir::Etc "${stage}"; Dir::State "${machine}"; Dir::Cache "${machine}";
     Acquire::http::Proxy "DIRECT"; APT::Update::Post-Invoke { "touch ${machine}/hooked"; };`,
  );
  vi.stubEnv('APT_CONFIG', join(stage, 'apt.conf'));
  return { files, machine };
}

describeUnless(!!spawnSync('apt-get', ['-v']).error && 'It needs apt.', "Debian's package", () => {
  test('is fetched without a change to the machine', async () => {
    const { machine } = await serveDebianPackage();
    const cache = scratchFolder();
    await fetchBroker('linux-x64', join(cache, 'nats-server'));
    expect(execFileSync(join(cache, 'nats-server'), { encoding: 'utf8' })).toBe('packaged');
    expect([readdirSync(cache), readdirSync(machine)]).toEqual([['nats-server'], []]);
  });

  test('is not kept if it differs from its listing', async () => {
    const { files } = await serveDebianPackage();
    files.get('server.deb').fill(0, 100, 110);
    const cache = scratchFolder();
    await expect(fetchBroker('linux-x64', join(cache, 'nats-server'))).rejects.toThrow(
      /apt: .*Hash Sum mismatch/,
    );
    expect(readdirSync(cache)).toEqual([]);
  });
});

/** On a machine whose apt has no such package. Gives the release's files by name. */
async function serveRelease(targets: string[]) {
  const stage = scratchFolder();
  const files = new Map<string, Buffer | string>();
  let checksums = '';
  for (const target of targets) {
    const name = `nats-server-v${RELEASE_VERSION}-${target}`;
    writeServer(join(stage, name), target);
    const archive = execFileSync('tar', ['-czf', '-', name], { cwd: stage });
    files.set(`${name}.tar.gz`, archive);
    checksums += `${'0'.repeat(64)}  ${name}.tar.gz.sbom\n${sha256(archive)}  ${name}.tar.gz\n`;
  }
  await serve(files.set('SHA256SUMS', checksums));
  writeFileSync(join(stage, 'apt-get'), '#!/bin/sh\necho unknown >&2\nexit 100', { mode: 0o755 });
  vi.stubEnv('PATH', stage + delimiter + process.env.PATH);
  return files;
}

test.each([
  ['darwin-arm64', 'darwin-arm64'],
  ['darwin-x64', 'darwin-amd64'],
  ['linux-arm64', 'linux-arm64'],
  ['linux-x64', 'linux-amd64'],
])('%s gets the official release if apt has none', async (platform, target) => {
  await serveRelease(['linux-386', target]);
  const path = join(scratchFolder(), 'nats-server');
  await fetchBroker(platform, path);
  expect(execFileSync(path, { encoding: 'utf8' })).toBe(target);
});

test('a release that cannot be checked is not kept, and each cause is named', async () => {
  const files = await serveRelease(['linux-amd64']);
  const cache = scratchFolder();
  const fetching = (platform) => expect(fetchBroker(platform, join(cache, 'nats-server'))).rejects;
  files.set(`nats-server-v${RELEASE_VERSION}-linux-amd64.tar.gz`, 'something else');
  await fetching('linux-x64').toThrow(/apt: .*unknown\n.*published checksum\nInstall one/);
  await fetching('darwin-arm64').toThrow(/SHA256SUMS does not list .*darwin-arm64/);
  files.delete('SHA256SUMS');
  await fetching('linux-arm64').toThrow(/SHA256SUMS: status 404/);
  await fetching('win32-x64').toThrow(/fetches none for win32-x64/);
  expect(readdirSync(cache)).toEqual([]);
});

test('the release comes through the proxy that the environment names, unless NO_PROXY exempts it', async () => {
  await serveRelease(['linux-amd64']);
  const { host, port } = new URL(process.env.STREAMBED_NATS_RELEASES);
  const tunnels = [];
  const proxy = createServer().on('connect', ({ url }, client) => {
    tunnels.push(url);
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(client, connect(Number(port), '127.0.0.1'), client, () => undefined);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  vi.stubEnv('HTTP_PROXY', `http://127.0.0.1:${proxy.address().port}`);
  await fetchBroker('linux-x64', join(scratchFolder(), 'nats-server'));
  expect(new Set(tunnels.splice(0))).toEqual(new Set([host]));
  vi.stubEnv('NO_PROXY', '127.0.0.1');
  await fetchBroker('linux-x64', join(scratchFolder(), 'nats-server'));
  expect(tunnels).toEqual([]);
});

test.each([
  ['dnf', 'Install one with:  sudo dnf install nats-server'],
  ['apk', 'Install one with:  sudo apk add nats-server'],
  ['unheard-of', 'Put one from'],
])('a machine with %s is told "%s", and nothing of apt', async (manager, advice) => {
  await serve(new Map());
  const bin = scratchFolder();
  writeFileSync(join(bin, manager), '', { mode: 0o755 });
  vi.stubEnv('PATH', bin);
  const { message } = await fetchBroker('linux-x64', join(bin, 'nats-server')).catch(
    (error) => error,
  );
  expect(message).toContain(advice);
  expect(message).not.toMatch(/\bapt\b/);
});
