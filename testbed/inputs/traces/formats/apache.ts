import { LineSplitter } from '../line-splitter.js';
import { areTypical, type TextFormat } from './text-format.js';

/** A virtual host may come first. What follows the size, as in the combined format, is not read. */
const ENTRY =
  /^(?:(\S+):\d+ )?(\S+) [^[]*\[(\d[^\]]+)\] +"((?:[^"\\]|\\.)*)" +(\d{3}) +(\d+|-)(?:\s|$)/;

function readEntry(line: string): string[] | string {
  const entry = ENTRY.exec(line);
  if (!entry) return 'it is not in the common or combined log format';
  const [, host = '', client = '', time = '', request = '', status = '', size = ''] = entry;
  const [, method = '', target = ''] = /^(\S*) ?(.*?)(?: HTTP\/\S+)?$/.exec(request) ?? [];
  const url = host + target;
  return [client, time, method, url, status, size, url.split('?', 1)[0]!];
}

/** The common and combined logs of Apache and nginx. */
export const apache: TextFormat = {
  name: 'apache',
  recognises: (lines) => areTypical(lines, ENTRY),
  layoutOf: () => ({
    names: ['client', 'time', 'method', 'url', 'status', 'size', 'path'],
    known: {
      client: 'client',
      time: 'time',
      method: 'method',
      id: 'url',
      status: 'status',
      size: 'size',
    },
    headerLines: 0,
    splitterFor: (wanted) => new LineSplitter(readEntry, wanted, 'latin1'),
  }),
};
