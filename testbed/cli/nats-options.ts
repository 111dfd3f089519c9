import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../topology/input-error.js';
import type { BrokerFiles } from '../engines/nats/bus.js';
import { readText } from '../system/text.js';

const MAX_FILE_BYTES = 2_000_000;

export interface NatsOptions {
  nats?: string;
  natsCreds?: string;
  natsNkey?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

export function parseNatsUrl(text: string): string {
  const isServer = (server: string): boolean =>
    /^((nats|tls):\/\/)?[^/\s]+\/?$/.test(server) &&
    URL.canParse(server.replace(/^(\w+:\/\/)?/, 'nats://'));
  if (text.split(',').every(isServer)) return text;
  throw new InvalidArgumentError('Expected a URL such as nats://127.0.0.1:4222.');
}

/** Adds the options for a broker's credentials and TLS. */
export function takingBrokerFiles(command: Command): Command {
  return command
    .option('--nats-creds <FILE>', "a user's credentials: a JWT with its seed")
    .addOption(new Option('--nats-nkey <FILE>', "a user's NKey seed").conflicts('natsCreds'))
    .option('--nats-ca <FILE>', "the authority that signed the broker's certificate")
    .option('--nats-cert <FILE>', 'a client certificate')
    .option('--nats-key <FILE>', "the client certificate's key");
}

/** The paths are absolute, since other processes read them too. Throws `InputError`. */
export function brokerFilesFrom(options: NatsOptions): BrokerFiles {
  const checked = (path: string | undefined): string | undefined => {
    if (path === undefined) return undefined;
    if (options.nats === undefined)
      throw new InputError('Credentials need a broker: add --nats URL.');
    readText(path, MAX_FILE_BYTES);
    return resolve(path);
  };
  if ((options.natsCert === undefined) !== (options.natsKey === undefined)) {
    throw new InputError('Give --nats-cert and --nats-key together.');
  }
  return {
    credsFile: checked(options.natsCreds),
    nkeyFile: checked(options.natsNkey),
    caFile: checked(options.natsCa),
    certFile: checked(options.natsCert),
    keyFile: checked(options.natsKey),
  };
}
