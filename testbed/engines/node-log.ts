import { closeSync, openSync, writeSync } from 'node:fs';
import { pino } from 'pino';
import type { LogLevel } from '../../services/runtime/context.js';
import { isDiskFailure } from '../system/text.js';

const STANDARD_OUTPUT = 1;

export interface NodeLog {
  write(level: LogLevel | 'error', text: string, details?: object): void;
  close(): void;
}

/** A full disk is no reason to lose a node. The run reports it when it writes its results. */
function writeIfPossible(file: number, line: string): void {
  try {
    writeSync(file, line);
  } catch (error) {
    if (!isDiskFailure(error)) throw error;
  }
}

/** JSON lines, written at once so that a killed node's last words are kept. */
export function openLog(node: string, path?: string): NodeLog {
  const file = path === undefined ? STANDARD_OUTPUT : openSync(path, 'a');
  const logger = pino(
    { base: { node, pid: process.pid }, level: process.env.STREAMBED_LOG_LEVEL ?? 'info' },
    { write: (line) => writeIfPossible(file, line) },
  );
  return {
    write: (level, text, details = {}) => logger[level](details, text),
    close() {
      if (file !== STANDARD_OUTPUT) closeSync(file);
    },
  };
}
