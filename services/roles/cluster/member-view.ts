import { ROUNDING } from '../../../model/cluster/problem.js';
import type { MemberSettings } from '../../../topology/roles/cluster.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { CopyTask, Stock } from './messages.js';

/** One member as the coordinator sees it: what it holds, and how far that is from the plan. */
export class MemberView {
  readonly name: string;
  readonly settings: MemberSettings;
  state: 'unheard' | 'up' | 'down' = 'unheard';
  stamp: string | undefined;
  copyTask: CopyTask = {};
  unansweredPolls = 0;
  /** The bandwidth that viewers have been promised. */
  promisedBytesPerMs = 0;
  freeBytes: number;
  readonly held = new Set<number>();
  /** Planned and not held, the hottest first. */
  missing = new Set<number>();
  /** Held and not planned, the coldest first. They are served until their room is needed. */
  surplus = new Set<number>();
  /** Absent until there is a plan. */
  private planned: Set<number> | undefined;

  constructor(
    { name, settings }: NodeSpec<MemberSettings>,
    private readonly sizes: Float64Array,
  ) {
    this.name = name;
    this.settings = settings;
    this.freeBytes = settings.spaceBytes;
  }

  /** What it will hold once the copy under way is in. */
  get expected(): number[] {
    const { copy } = this.copyTask;
    const hasRoom = copy !== undefined && this.sizes[copy]! <= this.freeBytes;
    return hasRoom && !this.held.has(copy) ? [...this.held, copy] : [...this.held];
  }

  canServe(object: number): boolean {
    return this.state === 'up' && this.held.has(object);
  }

  /** Takes the word of the warm-up, which has left the member as planned. */
  assume(objects: readonly number[]): void {
    this.state = 'up';
    this.planned = new Set(objects);
    for (const object of objects) this.add(object);
  }

  /** It has no part in any plan until it is back, and keeps what it has. */
  giveUp(): void {
    this.state = 'down';
    this.planned = undefined;
    this.missing.clear();
    this.surplus.clear();
  }

  aimAt(bundle: readonly number[], heatOf: (object: number) => number): void {
    const planned = (this.planned = new Set(bundle));
    const missing = bundle.filter((object) => !this.held.has(object));
    const surplus = [...this.held].filter((object) => !planned.has(object));
    this.missing = new Set(missing.sort((a, b) => heatOf(b) - heatOf(a)));
    this.surplus = new Set(surplus.sort((a, b) => heatOf(a) - heatOf(b)));
  }

  /** Returns the object whose copy this shows to be complete, if there is one. */
  update({ stamp, since, added, dropped, copy, source }: Stock): number | undefined {
    const awaited = this.copyTask.copy;
    const isIn = awaited !== undefined && !this.held.has(awaited) && added.includes(awaited);
    const inventory = since === undefined ? new Set(added) : undefined;
    const gone = inventory ? [...this.held].filter((object) => !inventory.has(object)) : dropped;
    for (const object of gone) this.drop(object);
    for (const object of added) this.add(object);
    this.stamp = stamp;
    this.copyTask = { copy, source };
    return isIn ? awaited : undefined;
  }

  private add(object: number): void {
    if (this.held.has(object)) return;
    this.held.add(object);
    this.freeBytes -= this.sizes[object]!;
    this.missing.delete(object);
    if (this.planned?.has(object) === false) this.surplus.add(object);
  }

  private drop(object: number): void {
    if (!this.held.delete(object)) return;
    this.freeBytes += this.sizes[object]!;
    this.surplus.delete(object);
    if (this.planned?.has(object)) this.missing.add(object);
  }
}

/** What is left after viewers, and after the copies that other members draw from it. */
function spareBytesPerMs(member: MemberView, members: readonly MemberView[]): number {
  return members.reduce(
    (spare, { state, copyTask, settings }) =>
      state === 'up' && copyTask.source === member.name ? spare - settings.copyBytesPerMs : spare,
    member.settings.bytesPerMs - member.promisedBytesPerMs,
  );
}

/** The members that hold an object and could send it at this rate, the least busy first. */
export function sendersOf(
  members: readonly MemberView[],
  object: number,
  bytesPerMs: number,
): MemberView[] {
  return members
    .filter((member) => member.canServe(object))
    .map((member) => ({ member, spare: spareBytesPerMs(member, members) }))
    .filter(({ spare }) => spare >= bytesPerMs * (1 - ROUNDING))
    .sort((a, b) => b.spare - a.spare)
    .map(({ member }) => member);
}
