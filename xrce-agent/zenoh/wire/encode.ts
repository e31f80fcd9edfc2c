import {
  declarationKinds,
  FLAG5,
  FLAG6,
  FLAG7,
  messageIds,
  subscriptionModes,
  type Declaration,
  type Message,
  type Nat,
  type Property,
} from './messages.js';
import { WireWriter } from './primitives.js';

const out = new WireWriter();

function header(id: number, flag5 = false, flag6 = false, flag7 = false): WireWriter {
  return out.byte(id | (flag5 ? FLAG5 : 0) | (flag6 ? FLAG6 : 0) | (flag7 ? FLAG7 : 0));
}

function optional(value: Nat | undefined): void {
  if (value !== undefined) out.nat(value);
}

function writeProperties(properties: readonly Property[]): void {
  out.sequence(properties, ({ id, value }) => out.nat(id).octets(value));
}

function writeDeclaration(declaration: Declaration): void {
  const properties = 'properties' in declaration ? declaration.properties : [];
  const global = 'global' in declaration && declaration.global;
  header(declarationKinds.indexOf(declaration.kind) + 1, properties.length > 0, false, global);
  if (declaration.kind === 'commit') out.byte(declaration.commitId);
  else if (declaration.kind !== 'result') out.nat(declaration.id);
  switch (declaration.kind) {
    case 'resource':
    case 'selection':
      out.string(declaration.uri);
      break;
    case 'subscriber': {
      const { mode, schedule } = declaration;
      out.nat(typeof mode === 'number' ? mode : subscriptionModes.indexOf(mode) + 1);
      if (schedule) out.nat(schedule.origin).nat(schedule.period).nat(schedule.duration);
      break;
    }
    case 'binding':
      out.nat(declaration.newId);
      break;
    case 'result':
      out.byte(declaration.commitId).byte(declaration.status);
      if (declaration.status !== 0) out.nat(declaration.id ?? 0);
  }
  if (properties.length > 0) writeProperties(properties);
}

function writeMessage(message: Message): unknown {
  const id = messageIds[message.kind];
  switch (message.kind) {
    case 'stream':
      header(id, message.sync, message.reliable, message.prid !== undefined)
        .nat(message.sn)
        .nat(message.id);
      optional(message.prid);
      return out.octets(message.payload);
    case 'batch':
      header(id, message.sync, message.reliable, message.samples[0]?.prid !== undefined);
      out.nat(message.sn).nat(message.id);
      return out.sequence(message.samples, ({ prid, payload }) => {
        optional(prid);
        out.octets(payload);
      });
    case 'write':
      return header(id, message.sync, message.reliable)
        .nat(message.sn)
        .string(message.uri)
        .octets(message.payload);
    case 'declare':
      return header(id, message.sync, message.committed)
        .nat(message.sn)
        .sequence(message.declarations, writeDeclaration);
    case 'pull':
      header(id, message.sync, message.maxSamples !== undefined)
        .nat(message.sn)
        .nat(message.id)
        .nat(message.pullId);
      return optional(message.maxSamples);
    case 'synch':
      header(id, message.sync, message.reliable, message.count > 0).nat(message.sn);
      return optional(message.count || undefined);
    case 'acknack':
      header(id, message.mask !== undefined).nat(message.sn);
      return optional(message.mask);
    case 'conduit':
      if (message.id < 1 || message.id > 4) return header(id).nat(message.id);
      return out.byte(id | FLAG7 | ((Number(message.id) - 1) << 5));
    case 'frag':
      header(id, false, message.count !== undefined).nat(message.snBase);
      return optional(message.count);
    case 'close':
      return header(id).octets(message.pid).byte(message.reason);
    case 'keepalive':
      return header(id).octets(message.pid);
    case 'ping':
    case 'pong':
      return header(id).nat(message.hash);
  }
  // zhe reads a list of properties after an Open whether or not P is set.
  const hasProperties = message.properties.length > 0 || message.kind === 'open';
  header(id, hasProperties);
  if (message.kind === 'open') out.byte(message.version).octets(message.pid).nat(message.lease);
  else if (message.kind === 'accept')
    out.octets(message.openPid).octets(message.acceptPid).nat(message.lease);
  else out.nat(message.mask);
  if ('locators' in message) out.sequence(message.locators, (locator) => out.string(locator));
  return hasProperties && writeProperties(message.properties);
}

export function encodeMessage(message: Message, marker?: Message): Buffer {
  out.length = 0;
  if (marker) writeMessage(marker);
  writeMessage(message);
  return out.take();
}

/** The value of a `/property` resource. */
export function encodeProperties(properties: readonly Property[]): Buffer {
  out.length = 0;
  writeProperties(properties);
  return out.take();
}

export function encodeNat(value: Nat): Buffer {
  out.length = 0;
  return out.nat(value).take();
}
