import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseBrokerUrl, readSeed } from '../../../../testbed/engines/nats/broker-access.js';
import { Packr } from '../../../../testbed/engines/nats/packr.js';
import { chunkOf, fetchChunks } from '../../../../testbed/engines/nats/harness-protocol.js';
import { scratchFolder } from '../../../support/scenarios.js';

test.each([
  ['a/b', 'a/b'],
  ['100%', '100%'],
  ['a%2Fb', 'a/b'],
  ['p@ss:w#r?d', 'p@ss:w#r?d'],
  ['12,34', '12,34'],
])('the password %s is %s, and no part of a server', (written, pass) => {
  expect(parseBrokerUrl(`nats://ann:${written}@a:4222`)).toMatchObject({
    servers: ['a:4222'],
    credentials: { user: 'ann', pass },
  });
});

test.each([
  'tls://t@a:1,tls://t@10.0.0.1:2, tls://[::1]:3',
  'tls://t@a:1,10.0.0.1:2,[::1]:3',
  'tls://t@a:1,t@10.0.0.1:2,t@[::1]:3/',
])('%s lists three servers', (url) => {
  expect(parseBrokerUrl(url)).toEqual({
    servers: ['a:1', '10.0.0.1:2', '[::1]:3'],
    ipAddresses: ['10.0.0.1', '::1'],
    insistsOnTls: true,
    credentials: { token: 't' },
  });
});

test.each(['http://ann:secret@a', 'nats://ann:secret@a:port', 'nats://ann:secret', 'secret@'])(
  '%s is refused, and not repeated',
  (url) => expect(() => parseBrokerUrl(url)).toThrow(/^(?!.*secret).*Expected a URL/),
);

test('a seed is found among what tools write around it', () => {
  const path = join(scratchFolder(), 'seed');
  const [seed, publicKey] = [`SU${'A'.repeat(56)}`, `U${'B'.repeat(55)}`];
  for (const text of [`${seed}\n${publicKey}\n`, `\uFEFF---BEGIN---\r\n${seed}\r\n---END---`]) {
    writeFileSync(path, text);
    expect(readSeed(path)).toBe(seed);
  }
  writeFileSync(path, publicKey);
  expect(() => readSeed(path)).toThrow("holds no user's NKey seed");
});

test('parts of a value that changes while it is fetched are not mixed', async () => {
  const texts = ['a', 'b'].map((letter) => letter.repeat(1_200_000));
  const packed = texts.map((text) => new Packr().pack(text));
  let calls = 0;
  const fetched = await fetchChunks(async (offset) => {
    const revision = calls++ < 2 ? 0 : 1;
    return chunkOf(packed[revision], offset, revision);
  });
  expect(fetched === texts[1]).toBe(true);
});
