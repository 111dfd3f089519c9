import { serveChannels } from '../multicast/origin-channels.js';
import type { Role } from '../role.js';
import { FrameSender, onWant } from '../transport/frame-sender.js';
import { onOpen } from '../transport/opens.js';

/** Has every block of every video, and keeps no state that a restart would miss. */
export const role: Role = {
  counters: ['requests'],
  createService(context, _node, _handover, roles) {
    const { catalog, world, media } = context;
    const sender = new FrameSender(context, context, (video, block, part, bytes) => {
      const offsetBytes =
        catalog.rangeBytes(video, 0, block) + part * world.scenario.run.frameBytes;
      return media?.read(video, offsetBytes, bytes);
    });
    onOpen(context, () => context.count('requests'));
    onWant(context, (want, recipient) => sender.answer(want, recipient, 'origin'));
    return serveChannels(context, roles);
  },
  createDecider: (context) => ({
    decide() {
      context.count('requests');
      return undefined;
    },
    handOver: () => undefined,
  }),
};
