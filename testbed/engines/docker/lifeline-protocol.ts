// What a project's containers and its controller tell each other, as one line of JSON each.
import { Resolver } from 'node:dns/promises';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Freeze } from '../node/freeze-watch.js';

export const LIFELINE_PORT = 4223;
/** The system's resolver waits seconds for the name of a container that is not up yet. */
const LOOK_UP_TIMEOUT_MS = 250;

/** One without any of these is a sign of life. */
export interface KeeperMessage {
  hello?: { name: string; container: string };
  output?: string;
  /** How its process ended, unless that was by order. */
  ended?: string;
  killed?: true;
  /** Docker has asked the container to stop. */
  stopping?: true;
  froze?: Freeze;
}

export type Order = 'start' | 'kill' | 'pause' | 'resume';

export interface ControllerMessage {
  order?: Order;
  /** Why the container is not wanted. */
  refusal?: string;
}

export function lineOf(message: KeeperMessage | ControllerMessage): string {
  return `${JSON.stringify(message)}\n`;
}

/** It ends with the connection, or at the first line that is not JSON. */
export async function* messagesFrom<Message>(socket: Socket): AsyncGenerator<Message, undefined> {
  const lines = createInterface({ input: socket });
  socket.on('error', () => undefined).on('close', () => lines.close());
  try {
    for await (const line of lines) yield { ...JSON.parse(line) } as Message;
  } catch {
    socket.destroy();
  }
  return undefined;
}

/** Those of a service's running containers, in the same order for all who ask. */
export async function addressesOf(service: string): Promise<string[]> {
  const resolver = new Resolver({ timeout: LOOK_UP_TIMEOUT_MS, tries: 1 });
  const addresses = await resolver.resolve4(service).catch(() => []);
  return addresses.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

export function scaleRefusal(service: string): string {
  return (
    `${service} has more than one container, and --scale cannot add to a topology. ` +
    'Give a node a "count" in the scenario, and write the project again.'
  );
}
