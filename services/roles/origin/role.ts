import { serveChannels } from '../../multicast/origin-channels.js';
import type { Role } from '../role.js';
import { ArrivingSegment, wholeSegment, type Segment } from '../../http/segment.js';
import { SegmentServer } from '../../http/server.js';

/** Has every segment of every video, and keeps no state that a restart would miss. */
export const role: Role = {
  counters: ['requests'],
  createService(context, _node, _handover, roles) {
    const { catalog, media } = context;
    const readerOf = (video: number, index: number): Segment['read'] | undefined => {
      if (!catalog.isMedia(video)) return undefined;
      const startByte = catalog.rangeBytes(video, 0, index);
      return (offsetBytes, bytes) => media?.read(video, startByte + offsetBytes, bytes);
    };
    const server: SegmentServer = new SegmentServer(context, {
      open: () => context.count('requests'),
      request(request, from) {
        const read = readerOf(request.video, request.index);
        const whole = wholeSegment(context, request, 'origin', read);
        const availableMs = catalog.availableMs(request.video, request.index);
        if (availableMs <= context.nowMs) {
          server.respond(request, from, whole);
          return;
        }
        // A request for a live segment that is still to come is held until then.
        const awaited = new ArrivingSegment(whole.sizeBytes, () => timer.cancel());
        const timer = context.at(availableMs, () => awaited.become(whole));
        server.respond(request, from, awaited);
      },
    });
    return serveChannels(context, roles);
  },
  createDecider: (context) => ({
    decide() {
      context.count('requests');
      return undefined;
    },
    snapshot: () => undefined,
  }),
};
