import { InputError } from '../../../../topology/input-error.js';
import { DelimitedSplitter } from '../delimited-splitter.js';
import type { TextFormat } from './text-format.js';

const FIELDS = /^\s*"?#Fields:\s*(?=.*cs-uri)/i;

/** CloudFront's standard log, and others in the W3C's extended format. */
export const cloudfront: TextFormat = {
  name: 'cloudfront',
  recognises: (lines) => lines.some((line) => FIELDS.test(line)),
  layoutOf(lines) {
    const header = lines.findIndex((line) => FIELDS.test(line));
    if (header < 0) throw new InputError('A CloudFront log needs its line "#Fields: …".');
    const names = lines[header]!.replace(FIELDS, '')
      .toLowerCase()
      .match(/[^\s",;]+/g)!;
    const hasTabs = lines.slice(header + 1).some((line) => line.includes('\t'));
    return {
      names,
      known: {
        date: 'date',
        time: 'time',
        size: 'sc-bytes',
        client: 'c-ip',
        method: 'cs-method',
        id: names.includes('cs-uri-stem') ? 'cs-uri-stem' : 'cs-uri',
        status: 'sc-status',
      },
      headerLines: header + 1,
      splitterFor: () => new DelimitedSplitter(hasTabs ? '\t' : ' '),
    };
  },
};
