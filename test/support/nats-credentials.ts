// What the administrator of a NATS server hands out, made afresh for a test.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nkeys } from 'nats';
import { scratchFolder } from './scenarios.js';

const seedOf = (keys) => Buffer.from(keys.getSeed()).toString();

function saved(text: string) {
  const path = join(scratchFolder(), 'secret');
  writeFileSync(path, text);
  return path;
}

function jwt(issuer, subject, claims: object) {
  const [iss, sub] = [issuer, subject].map((keys) => keys.getPublicKey());
  const signed = [
    { typ: 'JWT', alg: 'ed25519-nkey' },
    { iss, sub, iat: 1, nats: { version: 2, ...claims } },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

/** Each gives a piece of the server's configuration, and the options that a client then needs. */
export function userCredentials() {
  const [operator, account, user] = ['Operator', 'Account', 'User'].map((kind) =>
    nkeys[`create${kind}`](),
  );
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const accountJwt = jwt(operator, account, {
    type: 'account',
    limits: { ...unlimited, conn: -1, wildcards: true },
  });
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const creds =
    block('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited })) +
    block('USER NKEY SEED', seedOf(user));
  return {
    config: `operator: "${saved(jwt(operator, operator, { type: 'operator' }))}"
      resolver: MEMORY
      resolver_preload: { ${account.getPublicKey()}: "${accountJwt}" }\n`,
    options: ['--nats-creds', saved(creds)],
  };
}

export function userNkey() {
  const user = nkeys.createUser();
  return {
    config: `authorization { users: [{ nkey: ${user.getPublicKey()} }] }\n`,
    options: ['--nats-nkey', saved(`${seedOf(user)}\n${user.getPublicKey()}\n`)],
  };
}

/** One certificate is the authority, the server's and the client's. It has only the given name. */
export function mutualTls(name = 'IP:127.0.0.1', settings = '') {
  const [cert, key] = ['cert.pem', 'key.pem'].map((file) => join(scratchFolder(), file));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=broker ' +
    `-addext subjectAltName=${name}`;
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return {
    config: `tls { cert_file: "${cert}", key_file: "${key}", ca_file: "${cert}", verify: true\n${settings} }\n`,
    options: ['--nats-ca', cert, '--nats-cert', cert, '--nats-key', key],
    files: { caFile: cert, certFile: cert, keyFile: key },
  };
}
