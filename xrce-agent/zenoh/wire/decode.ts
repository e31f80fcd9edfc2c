import {
  declarationKinds,
  FLAG5,
  FLAG6,
  FLAG7,
  messageIds,
  subscriptionModes,
  type Declaration,
  type Message,
  type Property,
} from './messages.js';
import { WireError, WireReader } from './primitives.js';

/** Messages have no length, so nothing after one of these can be found. */
const withoutLayout = new Map([
  [10, 'Query'],
  [17, 'ConduitClose'],
  [20, 'Migrate'],
  [21, 'StreamDelta'],
  [22, 'BatchedDelta'],
  [23, 'WriteDelta'],
]);

function readProperties(reader: WireReader, present = true): Property[] {
  return present ? reader.sequence(() => ({ id: reader.nat(), value: reader.copiedOctets() })) : [];
}

function readDeclaration(reader: WireReader): Declaration {
  const header = reader.byte();
  const kind: Declaration['kind'] | undefined = declarationKinds[(header & 0x1f) - 1];
  const global = (header & FLAG7) !== 0;
  const properties = (): Property[] => readProperties(reader, (header & FLAG5) !== 0);
  switch (kind) {
    case undefined:
      throw new WireError(`the declaration id ${header & 0x1f} is unknown`);
    case 'resource':
      return { kind, id: reader.nat(), uri: reader.string(), properties: properties() };
    case 'publisher':
      return { kind, id: reader.nat(), properties: properties() };
    case 'subscriber': {
      const [id, code] = [reader.nat(), reader.number()];
      const mode = subscriptionModes[code - 1] ?? code;
      if (mode !== 'periodic-push' && mode !== 'periodic-pull')
        return { kind, id, mode, properties: properties() };
      const schedule = { origin: reader.number(), period: reader.number(), duration: reader.number() };
      return { kind, id, mode, schedule, properties: properties() };
    }
    case 'selection':
      return { kind, global, id: reader.nat(), uri: reader.string(), properties: properties() };
    case 'binding':
      return { kind, global, id: reader.nat(), newId: reader.nat() };
    case 'commit':
      return { kind, commitId: reader.byte() };
    case 'result': {
      const [commitId, status] = [reader.byte(), reader.byte()];
      return status === 0 ? { kind, commitId, status } : { kind, commitId, status, id: reader.nat() };
    }
    default:
      return { kind, id: reader.nat() };
  }
}

/** Reads one message or marker. Payloads are views of the reader's bytes. */
export function readMessage(reader: WireReader): Message {
  const header = reader.byte();
  const [flag5, flag6, flag7] = [(header & FLAG5) !== 0, (header & FLAG6) !== 0, (header & FLAG7) !== 0];
  switch (header & 0x1f) {
    case messageIds.stream: {
      const sn = reader.number();
      const id = reader.nat();
      const prid = flag7 ? reader.nat() : undefined;
      return { kind: 'stream', reliable: flag6, sync: flag5, sn, id, prid, payload: reader.octets() };
    }
    case messageIds.batch: {
      const [sn, id] = [reader.number(), reader.nat()];
      const samples = reader.sequence(() => ({
        prid: flag7 ? reader.nat() : undefined,
        payload: reader.octets(),
      }));
      return { kind: 'batch', reliable: flag6, sync: flag5, sn, id, samples };
    }
    case messageIds.write: {
      const [sn, uri] = [reader.number(), reader.string()];
      return { kind: 'write', reliable: flag6, sync: flag5, sn, uri, payload: reader.octets() };
    }
    case messageIds.declare: {
      const [sn, declarations] = [reader.number(), reader.sequence(() => readDeclaration(reader))];
      return { kind: 'declare', sync: flag5, committed: flag6, sn, declarations };
    }
    case messageIds.pull: {
      const [sn, id, pullId] = [reader.number(), reader.nat(), reader.nat()];
      return { kind: 'pull', sync: flag5, sn, id, pullId, maxSamples: flag6 ? reader.nat() : undefined };
    }
    case messageIds.synch:
      return {
        kind: 'synch',
        reliable: flag6,
        sync: flag5,
        sn: reader.number(),
        count: flag7 ? reader.number() : 0,
      };
    case messageIds.acknack:
      return { kind: 'acknack', sn: reader.number(), mask: flag5 ? reader.nat() : undefined };
    case messageIds.conduit:
      return { kind: 'conduit', id: flag7 ? 1 + ((header >> 5) & 3) : reader.nat() };
    case messageIds.frag:
      return { kind: 'frag', snBase: reader.number(), count: flag6 ? reader.number() : undefined };
    default:
      return readSessionMessage(reader, header & 0x1f, flag5);
  }
}

function readSessionMessage(reader: WireReader, id: number, hasProperties: boolean): Message {
  const locators = (): string[] => reader.sequence(() => reader.string());
  const properties = (): Property[] => readProperties(reader, hasProperties);
  switch (id) {
    case messageIds.scout:
      return { kind: 'scout', mask: reader.nat(), properties: properties() };
    case messageIds.hello:
      return { kind: 'hello', mask: reader.nat(), locators: locators(), properties: properties() };
    case messageIds.open: {
      const [version, pid, lease] = [reader.byte(), reader.copiedOctets(), reader.nat()];
      return { kind: 'open', version, pid, lease, locators: locators(), properties: properties() };
    }
    case messageIds.accept: {
      const [openPid, acceptPid] = [reader.copiedOctets(), reader.copiedOctets()];
      return { kind: 'accept', openPid, acceptPid, lease: reader.nat(), properties: properties() };
    }
    case messageIds.close:
      return { kind: 'close', pid: reader.octets(), reason: reader.byte() };
    case messageIds.keepalive:
      return { kind: 'keepalive', pid: reader.octets() };
    case messageIds.ping:
      return { kind: 'ping', hash: reader.nat() };
    case messageIds.pong:
      return { kind: 'pong', hash: reader.nat() };
    default: {
      const name = withoutLayout.get(id);
      throw new WireError(name ? `the draft gives ${name} no layout` : `the message id ${id} is unknown`);
    }
  }
}

/** Hands over each message of a datagram or frame. Returns the fault that stopped it, if one did. */
export function visitBatch(batch: Uint8Array, visit: (message: Message) => void): WireError | undefined {
  const reader = new WireReader(batch);
  while (!reader.done) {
    let message: Message;
    try {
      message = readMessage(reader);
    } catch (error) {
      if (error instanceof WireError) return error;
      throw error;
    }
    visit(message);
  }
  return undefined;
}
