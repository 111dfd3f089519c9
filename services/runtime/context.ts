// All that an engine lends a role.
import type { Scheduler } from '../../model/agenda.js';
import type { Catalog } from '../../model/catalog.js';
import type { ServerFault, Steering } from '../../topology/faults.js';
import type { Transport } from '../network/transport.js';
import type { World } from '../world.js';
import type { ExchangeRecord } from './exchange-record.js';
import type { Load } from './load.js';
import type { MediaPorts } from './media-ports.js';
import type { Message, MessageType } from './message.js';
import type { ProgramPorts } from './program-ports.js';
import type { RequestRecord } from './records.js';

export type LogLevel = 'debug' | 'info' | 'warn';

export interface RoleContext {
  readonly world: World;
  readonly catalog: Catalog;
  /** Adds to one of the node's figures in the result. What the warm-up adds is left out. */
  count(counter: string, amount?: number): void;
  /** Runs a user's bundled module, such as a policy, and gives its exports. */
  evaluate(code: string): unknown;
}

/** All that a node can do. It has no socket, clock or randomness besides. */
export interface NodeContext extends RoleContext, Scheduler {
  readonly name: string;
  /** For a node that comes back from a kill: when that was. */
  readonly downSinceMs: number | undefined;
  /** How long before time 0 the viewers from the warm-up begin to stream. */
  readonly rampUpMs: number;
  /** Whether they are doing so, and nothing is measured yet. */
  readonly isRampingUp: boolean;
  /** The machine is past its capacity, so silence says nothing of a peer. The run is then invalid. */
  readonly isOverloaded: boolean;
  /** Those in force at this node. They are for its `HttpServer`, not for its role. */
  readonly serverFaults: readonly ServerFault[];
  /** The shares that an operator has given its pathways for now. */
  readonly steering: Steering['to'] | undefined;
  /** Calls back when either of the two has changed. */
  whenFaultsChange(action: () => void): void;
  /** Present for a role that handles media, if the scenario has real video. */
  readonly media?: MediaPorts;
  /** Present for a node that stands for a real program. */
  readonly program?: ProgramPorts;
  /** The model time by the real clock, which is `nowMs` plus lateness. For measuring only. */
  observedMs(): number;
  on<Body extends Message>(
    type: MessageType<Body>,
    handle: (body: Body, from: string) => void,
  ): void;
  /** Sends a small message to a neighbour, ahead of the frames that wait. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- admits literals with more keys
  send<Body extends Message>(to: string, message: Body): void;
  transportTo(peer: string): Transport;
  record(record: RequestRecord | ExchangeRecord): void;
  /** That of the step in which this time lies, to be added to. */
  loadAt(timeMs: number): Load;
  /** Calls back before the node's last report, for what is still under way to be recorded. */
  beforeLastReport(action: () => void): void;
  log(level: LogLevel, text: string, details?: object): void;
  /** Logs and counts a message that was malformed, repeated or out of date. */
  ignore(reason: string, from: string): void;
}
