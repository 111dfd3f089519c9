import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { meanBytesPerMs, periodMsOf } from '../../../model/links/link-trace.js';
import { describeLinkTraces } from '../../../testbed/cli/describe-files.js';
import { LinkTraceFiles } from '../../../testbed/inputs/link-traces/files.js';
import { prepare } from '../../support/scenarios.js';
import { scratchFile } from '../../support/traces.js';

function read(text, reading?, direction = 'down') {
  const { trace, column } = new LinkTraceFiles().read(
    { path: scratchFile('t', text), reading },
    direction,
  );
  return {
    mbps: Number((meanBytesPerMs(trace) / 125).toFixed(6)),
    seconds: periodMsOf(trace) / 1000,
    column,
  };
}

test.each([
  [
    0.001,
    [
      'kBit/s',
      'Kbps',
      'KBPS',
      'kb/s',
      'kbit_s',
      'rateKbps',
      'dlkbps',
      'kilobits per second',
      'bits/ms',
    ],
  ],
  [1, ['Mbit/s', 'MBit/s', 'Mbits/sec', 'mbps', 'Mb/s', 'Bit rate [Mbps]', 'megabit/s']],
  [0.008, ['kB/s', 'KBps', 'KByte/s', 'kB_s', 'kbytes_per_sec', 'bytes/ms']],
  [0.008_192, ['KiB/s', 'throughput (KiB/s)', 'kibibytes/s', 'KIB/S']],
  [8, ['MB/s', 'MBps', 'MBytes/sec']],
  [8.388_608, ['MiB/s']],
  [1.048_576, ['Mibit/s']],
  [8000, ['GB/s']],
  [0.000_008, ['B/s', 'Bps', 'bytesPerSecond']],
  [0.000_001, ['bps', 'b/s', 'bits_per_second']],
])('one is %d Mbit/s in %j', (mbps, names) => {
  const found = names.map((name) => [name, read(`time_s,${name},note\n0,1000,x\n2,1000,x\n`).mbps]);
  expect(found).toEqual(names.map((name) => [name, Number((1000 * mbps).toFixed(6))]));
});

const DRIVE =
  'Timestamp,Speed,DL_bitrate,UL_bitrate\n2023.05.02_08.00.00,31,9,9\n2023.05.02_08.00.01,33,1000,80\n2023.05.02_08.00.04,30,5000,80\n';

// One second at 1 Mbit/s, and three at 5.
test.each([
  ['duration_ms,kbps\n1000,1000\n3000,5000\n'],
  ['Mbps;Duration\n1;1\n5;3\n'],
  ['time,bytes\n0,0\n1,125000\n4,1875000\n'],
  ['1000,Kbits/sec\n5,Mbits/sec\n5 Mbits/sec\n5Mbps\n'],
  ['Mbps\n1\n5\n5\n5\n'],
  ['time,speed,download\n0,50,9\n1,50,1\n4,50,5\n'],
  ['Time,Speed (km/h),Loss rate,Throughput\n23:59:58,50,0,9\n23:59:59,50,0,1\n00:00:02,50,0,5\n'],
  ['t,uplink_Mbps,downlink_Mbps\n0,7,9\n1,7,1\n4,7,5\n'],
  [DRIVE],
  [gzipSync(DRIVE)],
  [
    '7 0 0\n7 1000 125\n7 4000 625\n',
    { timeColumn: '2', column: '3', timeUnit: 'ms', unit: 'kB/s' },
  ],
  ['a,b\n1,1\n3,5\n', { durationColumn: 'a' }],
])('table %# is read', (text, reading?) => {
  expect(read(text, reading)).toMatchObject({ mbps: 4, seconds: 4 });
});

test.each([
  [
    'time,wifi_Mbps,lte_Mbps\n0,1,2\n1,1,2\n',
    {},
    /"wifi_Mbps" or "lte_Mbps"\? Name it with trace\.column/,
  ],
  ['time,speed,rsrp\n0,1,2\n1,1,2\n', {}, /Which of these 3 columns/],
  ['duration,kbps\n1,"4,000"\n1,"6,000"\n', {}, /The comma in "4,000"/],
  ['duration;kbps\n1;4.000\n1;600\n', {}, /The point in "4.000"/],
  ['time,speed,download\n0,50,\n1,50,\n', {}, /"" is not a throughput/],
  [DRIVE, { column: 'DL_bitrat' }, /Did you mean "DL_bitrate"/],
  [DRIVE, { unit: 'furlongs' }, /"furlongs" is not a unit/],
  [gzipSync(DRIVE).subarray(0, 40), {}, /gzip data is damaged/],
])('table %# is a question, or refused', (text, reading, message) => {
  expect(() => read(text, reading)).toThrow(message);
});

test('check names the column of each direction, which a key may choose', async () => {
  const columnsOf = async (trace) => {
    const c1 = { role: 'community', parent: 'origin', arrivals: '1/s', link: { trace } };
    const catalog = { videos: 1, length: { min: '1s', max: '1s' }, bitrate: '1Mbps', block: '1s' };
    const { world } = await prepare(
      { version: 2, catalog, nodes: { origin: { role: 'origin' }, c1 }, run: { requests: 1 } },
      'sim',
    );
    return describeLinkTraces(world.scenario)
      .join()
      .match(/(?<=column ")\w+/g)
      .sort();
  };
  const file = scratchFile('t.csv', DRIVE);
  expect(await columnsOf(file)).toEqual(['DL_bitrate', 'UL_bitrate']);
  expect(await columnsOf({ file, column: 4, upColumn: 'Speed' })).toEqual(['Speed', 'UL_bitrate']);
});
