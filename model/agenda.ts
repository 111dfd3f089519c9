import { Heap } from './heap.js';

export interface Timer {
  cancel(): void;
}

/** The only time that pure code knows. */
export interface Scheduler {
  /** The model time at which the current event was due. */
  readonly nowMs: number;
  at(dueMs: number, action: () => void): Timer;
}

class Appointment implements Timer {
  constructor(public action: (() => void) | undefined) {}

  cancel(): void {
    this.action = undefined;
  }
}

/** Actions in time order. Whoever owns the agenda decides when to run the next. */
export class Agenda implements Scheduler {
  private readonly appointments = new Heap<Appointment>();

  constructor(public nowMs = 0) {}

  at(dueMs: number, action: () => void): Timer {
    const appointment = new Appointment(action);
    this.appointments.push(dueMs, appointment);
    return appointment;
  }

  /** Infinity when nothing is left. */
  nextDueMs(): number {
    const appointments = this.appointments;
    while (appointments.size > 0 && appointments.peek()?.action === undefined) appointments.pop();
    return appointments.leastPriority;
  }

  /** Runs the next action at its due time, or at `notBeforeMs` if that is later. */
  runNext(notBeforeMs = -Infinity): void {
    const dueMs = this.nextDueMs();
    const action = this.appointments.pop()?.action;
    if (action === undefined) return;
    this.nowMs = Math.max(this.nowMs, dueMs, notBeforeMs);
    action();
  }

  runUntil(endMs: number): void {
    while (this.nextDueMs() <= endMs && this.appointments.size > 0) this.runNext();
  }
}
