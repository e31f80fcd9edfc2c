import { defaultPolicies } from '../../../rtps/index.js';
import { TypeLookup } from '../type-lookup.js';

/** A TypeLookup on an engine that only records, so that a test decides what arrives and when. */
export class ScriptedPeer {
  requests = [];
  replies = [];
  reintroduced = [];
  timers = new Set();
  now = 0;

  constructor(digit, participant = {}, options = {}) {
    const prefix = digit.repeat(24);
    this.data = {
      prefix,
      guid: `${prefix}000001c1`,
      vendorId: 0,
      properties: [],
      metatrafficUnicast: [],
      ...participant,
    };
    let sequenceNumber = 0;
    const engine = {
      data: this.data,
      clock: {
        setTimer: (delay, callback) => {
          const timer = { due: this.now + delay, callback, cancel: () => this.timers.delete(timer) };
          this.timers.add(timer);
          return timer;
        },
      },
      requestTypes: (_to, build) => this.requests.push(build(`${prefix}000300c3`, ++sequenceNumber)) > 0,
      replyTypes: (_to, payload) => this.replies.push(payload),
      tailorTypeInformation: (choose) => (this.choose = choose),
      reintroduce: (guid) => this.reintroduced.push(guid),
    };
    this.lookup = new TypeLookup(engine, options);
  }

  /** An endpoint of this peer, as the others discover it. */
  endpoint(side, type, changes = {}) {
    const qos = { ...defaultPolicies(side), dataRepresentation: ['xcdr2'] };
    const typeInformation = this.lookup.offer(type);
    const guid = `${this.data.prefix}00000102`;
    return { side, guid, typeName: type.name, participant: this.data, qos, typeInformation, ...changes };
  }

  /** Checks our reader against a writer. The list gets the verdict. */
  check(type, writer, consistency = {}) {
    const verdicts = [];
    const local = { guid: `${this.data.prefix}00000107`, side: 'reader', typeName: type.name, type };
    const policy = { ...defaultPolicies('reader').typeConsistency, ...consistency };
    this.lookup.check(local, writer, policy, (verdict) => verdicts.push(verdict));
    return verdicts;
  }

  /** Carries our requests to a server and its replies back, until there are no more. Returns how many. */
  askOf(server) {
    let count = 0;
    for (; this.requests.length > 0; count++) {
      server.lookup.handleRequest(this.requests.shift(), this.data);
      for (const reply of server.replies.splice(0)) this.lookup.handleReply(reply, server.data);
    }
    return count;
  }

  pass(milliseconds) {
    const end = this.now + milliseconds;
    for (;;) {
      const [next] = [...this.timers].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due);
      if (!next) break;
      this.now = next.due;
      next.cancel();
      next.callback();
    }
    this.now = end;
  }
}
