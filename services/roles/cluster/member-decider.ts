import { sum } from '../../../model/statistics.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { MemberSettings } from '../../../topology/roles/cluster.js';
import type { Figures } from '../../runtime/records.js';
import type { Decider, DeciderContext, Served } from '../role.js';

/** A member without a network: it has whatever its coordinator's decider gives it. */
export class MemberDecider implements Decider {
  private objects: readonly number[] = [];
  private usedBytes = 0;

  constructor(
    private readonly context: DeciderContext,
    private readonly settings: MemberSettings,
  ) {}

  take(objects: readonly number[], copies: number[], sizes: Float64Array): void {
    const bytesOf = (some: readonly number[]): number => sum(some.map((object) => sizes[object]!));
    this.objects = objects;
    this.usedBytes = bytesOf(objects);
    this.context.count('copies', copies.length);
    this.context.count('copiedBytes', bytesOf(copies));
  }

  /** No request passes through a member. */
  decide(viewing: Viewing): Viewing {
    return viewing;
  }

  serve(_title: unknown, _from: number, to: number): Served {
    return { to, cache: 'miss' };
  }

  snapshot(): readonly number[] {
    return this.objects;
  }

  status(): Figures {
    const { objects, usedBytes, settings } = this;
    return { objects: objects.length, usedBytes, capacityBytes: settings.spaceBytes };
  }
}
