import { expect, test } from 'vitest';
import { PathCalibration } from '../../model/abr/path-calibration.js';

test.each([20e3, 200e3, 2e6])(
  'BBR’s pacing of %i bytes on a very fast path does not multiply the estimate',
  (bytes) => {
    const tcp = { congestion: 'bbr', initialWindowPackets: 10, keepAliveMs: 60_000 };
    const path = { bytesPerMs: 5e6, latencyMs: 23, loss: 0, queueBytes: 5e8, tcp };
    const calibration = new PathCalibration(path, 400);
    for (let serial = 0; serial < 10; serial++)
      expect(calibration.factorOf(bytes, true, serial, 0)).toBeLessThan(2);
  },
);
