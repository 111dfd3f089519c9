import { LineSplitter } from '../line-splitter.js';
import { areTypical, type TextFormat } from './text-format.js';

const ENTRY = /^(\d+\.\d+)\s+(-?\d+)\s+(\S+)\s+(\w+\/\d{3})\s+(\d+)\s+(\S+)\s+(([^\s?]+)\S*)/;

/** Squid's native access log. */
export const squid: TextFormat = {
  name: 'squid',
  recognises: (lines) => areTypical(lines, ENTRY),
  layoutOf: () => ({
    names: ['time', 'elapsed', 'client', 'result', 'size', 'method', 'url', 'path'],
    known: {
      time: 'time',
      client: 'client',
      status: 'result',
      size: 'size',
      method: 'method',
      id: 'url',
    },
    headerLines: 0,
    splitterFor: (wanted) =>
      new LineSplitter(
        (line) => ENTRY.exec(line)?.slice(1) ?? "it is not in Squid's native format",
        wanted,
        'latin1',
      ),
  }),
};
