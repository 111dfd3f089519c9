// One question and one answer, as JSON, on each connection to a held run's Unix socket.
import { connect, createServer, type Server, type Socket } from 'node:net';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import { InputError } from '../../../topology/input-error.js';
import type { FaultEntry } from '../../engines/fault-board.js';
import type { Result } from '../../results/result.js';
import { RunError, messageOf } from '../../system/run-error.js';
import type { HeldRun } from './registry.js';

const ANSWER_TIMEOUT_MS = 300_000;

/** What a held run can be asked. Through JSON, a fault that never ends has a null `endMs`. */
export interface Controls {
  status(argument: null): Result;
  addFault(entry: FaultEntry): FaultWindow;
  mendFault(id: string | null): FaultWindow[];
  down(argument: null): Promise<Result>;
}

/** An error on its way to another process. */
export interface Complaint {
  message: string;
  isInput: boolean;
}

export function complaintOf(error: unknown): Complaint {
  return { message: messageOf(error), isInput: error instanceof InputError };
}

export function errorOf({ message, isInput }: Complaint): Error {
  return isInput ? new InputError(message) : new RunError(message);
}

/** The process that held a run is gone. */
export class HolderGone extends RunError {}

function readAll(socket: Socket): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    socket.setEncoding('utf8').on('data', (chunk: string) => (text += chunk));
    socket.on('end', () => resolve(text)).on('error', reject);
  });
}

async function answer(socket: Socket, controls: Controls): Promise<object> {
  try {
    const [name, argument] = JSON.parse(await readAll(socket)) as [keyof Controls, never];
    return { value: await controls[name](argument) };
  } catch (error) {
    return { complaint: complaintOf(error) };
  }
}

export function serveControls(socketPath: string, controls: Controls): Server {
  return createServer({ allowHalfOpen: true }, (socket) => {
    void answer(socket, controls).then((reply) => socket.end(JSON.stringify(reply)));
  }).listen(socketPath);
}

export async function ask<Name extends keyof Controls>(
  run: HeldRun,
  name: Name,
  argument: Parameters<Controls[Name]>[0],
): Promise<Awaited<ReturnType<Controls[Name]>>> {
  const socket = connect(run.socketPath).end(JSON.stringify([name, argument]));
  socket.setTimeout(ANSWER_TIMEOUT_MS, () => {
    socket.destroy(
      new RunError(`The process that holds ${run.id}, pid ${run.pid}, does not answer.`),
    );
  });
  const text = await readAll(socket).catch((error: unknown) => {
    if (error instanceof RunError) throw error;
    return '';
  });
  if (text === '') {
    throw new HolderGone(
      `The process that held ${run.id} is gone; see ${run.runFolder}. "streambed down" clears up after it.`,
    );
  }
  const reply = JSON.parse(text) as {
    value: Awaited<ReturnType<Controls[Name]>>;
    complaint?: Complaint;
  };
  if (reply.complaint) throw errorOf(reply.complaint);
  return reply.value;
}
