import { once } from 'node:events';
import { createServer, type AddressInfo, type Server } from 'node:net';
import { InputError } from '../../topology/input-error.js';
import type { GatewaySettings } from '../../topology/roles/gateway.js';
import { nodesOfRole, type Scenario } from '../../topology/scenario.js';
import { reasonOf } from '../system/text.js';

const LOOPBACK = '127.0.0.1';

async function hold(gateway: string, port: number): Promise<Server> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
    return server;
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new InputError(
      `Gateway ${gateway} cannot have port ${port}: ${isTaken ? 'it is in use' : reasonOf(error)}. ` +
        `Choose another, or any free one with --set nodes.${gateway}.port=0.`,
    );
  }
}

/**
 * Finds each gateway a port before its process starts, so that it comes back from a kill at the
 * address that its players know.
 */
export async function chooseGatewayUrls(scenario: Scenario): Promise<Record<string, string>> {
  const gateways = nodesOfRole<GatewaySettings>(scenario, 'gateway');
  const held: Server[] = [];
  const urls: Record<string, string> = {};
  try {
    // Fixed ports come first, or one of them could be handed out as free.
    for (const { name, settings } of gateways.sort((a, b) => b.settings.port - a.settings.port)) {
      const server = await hold(name, settings.port);
      held.push(server);
      urls[name] = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
    }
    return urls;
  } finally {
    await Promise.all(held.map((server) => once(server.close(), 'close')));
  }
}
