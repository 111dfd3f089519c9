import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError } from '../../../topology/input-error.js';
import { reasonOf } from '../../system/text.js';

export interface ListenAddress {
  host: string;
  /** 0 is any that is free. */
  port: number;
}

const REASON_OF_CODE: Partial<Record<string, string>> = {
  EADDRINUSE: 'it is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
};

/** `complaint` words the refusal of an address that cannot be had. */
export async function listenOn(
  { host, port }: ListenAddress,
  complaint: (reason: string) => string,
): Promise<Server> {
  const server = createServer().listen(port, host);
  try {
    await once(server, 'listening');
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    throw new InputError(complaint(REASON_OF_CODE[code] ?? reasonOf(error)));
  }
  // Being open is no reason to stay alive, if the run that it was for never starts.
  return server.unref();
}

export function urlOf(server: Server): string {
  const { address, family, port } = server.address() as AddressInfo;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`;
}
