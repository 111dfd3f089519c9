import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { InputError } from '../../topology/input-error.js';
import {
  MAX_CREDENTIALS_BYTES,
  parseBrokerUrl,
  type BrokerFiles,
} from '../engines/nats/broker-access.js';
import { readText } from '../system/text.js';

export interface NatsOptions {
  nats?: string;
  natsCreds?: string;
  natsNkey?: string;
  natsTokenFile?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

/** Throws `InputError`, since the parser's own error would print the URL with its password. */
export function parseNatsUrl(text: string): string {
  parseBrokerUrl(text);
  return text;
}

/** Adds the options for a broker's credentials and TLS. */
export function takingBrokerFiles(command: Command): Command {
  return command
    .option('--nats-creds <FILE>', "a user's credentials: a JWT with its seed")
    .addOption(new Option('--nats-nkey <FILE>', "a user's NKey seed").conflicts('natsCreds'))
    .option('--nats-token-file <FILE>', 'a token, which other users then cannot see')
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
    readText(path, MAX_CREDENTIALS_BYTES);
    return resolve(path);
  };
  if ((options.natsCert === undefined) !== (options.natsKey === undefined)) {
    throw new InputError('Give --nats-cert and --nats-key together.');
  }
  return {
    credsFile: checked(options.natsCreds),
    nkeyFile: checked(options.natsNkey),
    tokenFile: checked(options.natsTokenFile),
    caFile: checked(options.natsCa),
    certFile: checked(options.natsCert),
    keyFile: checked(options.natsKey),
  };
}
