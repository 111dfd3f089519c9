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

/** Something to do at a time. Frequent kinds are classes, which saves a closure for each. */
export interface Appointment {
  readonly isCancelled: boolean;
  run(): void;
}

export interface AppointmentScheduler extends Scheduler {
  add(dueMs: number, appointment: Appointment): void;
}

class Action implements Appointment, Timer {
  isCancelled = false;

  constructor(private action: (() => void) | undefined) {}

  run(): void {
    this.action!();
  }

  cancel(): void {
    this.isCancelled = true;
    this.action = undefined;
  }
}

/** Actions in time order. Whoever owns the agenda decides when to run the next. */
export class Agenda implements AppointmentScheduler {
  private readonly appointments = new Heap<Appointment>();

  nowMs = NaN;

  constructor(nowMs = 0) {
    this.nowMs = nowMs;
  }

  at(dueMs: number, action: () => void): Timer {
    const appointment = new Action(action);
    this.add(dueMs, appointment);
    return appointment;
  }

  add(dueMs: number, appointment: Appointment): void {
    this.appointments.push(dueMs, appointment);
  }

  /** Infinity when nothing is left. */
  nextDueMs(): number {
    const appointments = this.appointments;
    while (appointments.peek()?.isCancelled) appointments.pop();
    return appointments.leastPriority;
  }

  /** Runs the next action at its due time, or at `notBeforeMs` if that is later. */
  runNext(notBeforeMs = -Infinity): void {
    const dueMs = this.nextDueMs();
    const appointment = this.appointments.pop();
    if (!appointment) return;
    this.nowMs = Math.max(this.nowMs, dueMs, notBeforeMs);
    appointment.run();
  }

  runUntil(endMs: number): void {
    while (this.nextDueMs() <= endMs && this.appointments.size > 0) this.runNext();
  }
}
