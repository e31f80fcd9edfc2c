import type { Guid } from '../contract.js';
import type { StatefulWriter } from '../endpoints/stateful-writer.js';
import type { Clock } from '../environment.js';
import { Alarm } from '../scheduler.js';
import type { Peer } from '../transport/peer.js';
import type { LocalAnnouncements } from './local-announcements.js';

/** Others acknowledge an announcement on one thread and match on another. */
const MATCHING_TIME = 30;

interface Introduction {
  writer: StatefulWriter;
  reader: Guid;
  peer: Peer;
  dueAt: number;
}

/** Tells a writer when a reader's participant knows of it, which a best-effort reader never says. */
export class Introductions {
  private waiting: Introduction[] = [];
  private readonly alarm: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly announcements: LocalAnnouncements,
  ) {
    this.alarm = new Alarm(clock, () => this.check());
  }

  add(writer: StatefulWriter, reader: Guid, peer: Peer): void {
    const introduction = { writer, reader, peer, dueAt: Infinity };
    if (this.waits(introduction, this.clock.now())) this.waiting.push(introduction);
  }

  check(): void {
    const now = this.clock.now();
    if (this.waiting.length > 0)
      this.waiting = this.waiting.filter((introduction) => this.waits(introduction, now));
  }

  private waits(introduction: Introduction, now: number): boolean {
    const { writer, reader, peer } = introduction;
    if (!writer.awaitsIntroduction(reader)) return false;
    if (introduction.dueAt === Infinity && this.announcements.isKnownTo(writer.guid, peer)) {
      introduction.dueAt = now + (peer.implementation === 'starling' ? 0 : MATCHING_TIME);
    }
    if (now >= introduction.dueAt) writer.introduce(reader);
    else this.alarm.setBy(introduction.dueAt, now);
    return now < introduction.dueAt;
  }

  close(): void {
    this.waiting = [];
    this.alarm.cancel();
  }
}
