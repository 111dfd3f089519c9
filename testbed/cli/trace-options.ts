// The options of the commands that read a request trace.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../topology/input-error.js';
import { readPattern } from '../../topology/trace-field.js';
import { TIME_UNITS, TRACE_FORMATS } from '../../topology/trace-reading.js';
import { SHARE, SIZE, parseWithin } from '../../topology/units.js';

export interface Capacity {
  bytes?: number;
  share?: number;
}

export function asArgument<Value>(read: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

/** For an option that takes a list with commas, and may be given many times. */
export function listed<Value>(
  read: (text: string) => Value[],
): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...new Set([...earlier, ...asArgument(read)(text)])];
}

/** A bare number is bytes here, as it is for other simulators. */
export function readCapacities(text: string): Capacity[] {
  if (/^\d{1,3}(,\d{3})+$|^[\d,]+,\d+\s*[a-z%]+$/i.test(text)) {
    throw new InputError(
      'This could be one number or a list. Give each size a unit, as in 1.5GB,2GB.',
    );
  }
  return text
    .split(/\s*,\s*/)
    .map((size) =>
      size.endsWith('%')
        ? { share: parseWithin(size, SHARE, '0.000001%', '100%') }
        : { bytes: parseWithin(/^\d+$/.test(size) ? `${size}B` : size, SIZE, '1B', '1000PB') },
    );
}

export function takingTrace(command: Command, noun: string): Command {
  return command
    .argument(
      `<${noun}...>`,
      'files, folders or patterns, plain, gzip or Zstandard; - for standard input',
    )
    .option(
      '--id <COLUMN>',
      "the column of the object's id: a name, or a number from 1; url keeps the query, path drops it",
    )
    .option('--size <COLUMN>', 'the column of its size in bytes, or none')
    .option('--time <COLUMN>', "the column of the request's time, or none")
    .option('--client <COLUMN>', 'the column that tells viewers apart, or none')
    .option(
      '--pattern <PATTERN>',
      'the URLs of segments, as in "/vod/{video}/{rendition}/seg-{segment}.ts"',
      asArgument(readPattern),
    )
    .option('--host <COLUMN>', 'the column of the host, or none')
    .option('--method <COLUMN>', 'the column of the HTTP method, or none to keep all')
    .option('--status <COLUMN>', 'the column of the HTTP status, or none to keep all')
    .option(
      '--range <COLUMN>',
      'the column of the byte range, or none to take every answer as whole',
    )
    .option('--node <NAME>', "read only this node's rows, in a log such as a run's access.csv")
    .addOption(new Option('--time-unit <unit>', 'of times that are numbers').choices(TIME_UNITS))
    .addOption(
      new Option('--format <name>', 'in place of the detected one').choices(TRACE_FORMATS),
    );
}
