import { InputError } from '../../../../topology/input-error.js';
import { DelimitedSplitter } from '../delimited-splitter.js';
import { vendorOf } from '../vendors.js';
import type { Layout, TextFormat } from './text-format.js';

const FIELDS = /^\s*"?#Fields:\s*(?=.*cs-uri)/i;

function layoutFrom(header: string, headerLines: number, delimiter: string): Layout {
  const names = header
    .replace(FIELDS, '')
    .toLowerCase()
    .match(/[^\s",;]+/g)!;
  return {
    names,
    vendor: vendorOf(names),
    sample: [],
    headerLines,
    splitterFor: () => new DelimitedSplitter(delimiter),
    afterComment: (line) => (FIELDS.test(line) ? layoutFrom(line, 0, delimiter) : undefined),
  };
}

/** CloudFront's standard log, and others in the W3C's extended format. */
export const cloudfront: TextFormat = {
  name: 'cloudfront',
  recognises: (lines) => lines.some((line) => FIELDS.test(line)),
  layoutOf(lines) {
    const header = lines.findIndex((line) => FIELDS.test(line));
    if (header < 0) throw new InputError('A CloudFront log needs its line "#Fields: …".');
    const hasTabs = lines.slice(header + 1).some((line) => line.includes('\t'));
    return layoutFrom(lines[header]!, header + 1, hasTabs ? '\t' : ' ');
  },
};
