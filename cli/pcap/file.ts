/** Records a command's datagrams, connections and serial lines in the pcap format. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import type { CapturedDatagram } from '../../rtps/index.js';
import { openedStreams } from '../../xrce-agent/transports/index.js';
import { printNote } from '../terminal.js';
import { udpPacket } from './packets.js';
import { recordStream } from './streams.js';

const MAGIC_MICROSECONDS = 0xa1b2c3d4;
const SNAPSHOT_LENGTH = 262_144;
const LINKTYPE_RAW = 101;

/** Each packet is written at once, so the file is whole however the process ends. */
export class PcapFile {
  private descriptor: number | undefined;

  constructor(private readonly path: string) {
    const header = Buffer.alloc(24);
    header.writeUInt32LE(MAGIC_MICROSECONDS, 0);
    header.writeUInt16LE(2, 4);
    header.writeUInt16LE(4, 6);
    header.writeUInt32LE(SNAPSHOT_LENGTH, 16);
    header.writeUInt32LE(LINKTYPE_RAW, 20);
    try {
      this.descriptor = openSync(path, 'w');
      writeFileSync(this.descriptor, header);
    } catch (error) {
      throw new Error(`cannot record to ${path}: ${(error as Error).message}`, { cause: error });
    }
    openedStreams.subscribe(this.onStream);
  }

  record(datagram: CapturedDatagram): void {
    this.append(udpPacket(datagram, datagram.bytes));
  }

  close(): void {
    openedStreams.unsubscribe(this.onStream);
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private readonly onStream = (stream: unknown): void =>
    recordStream(stream as Duplex, (packet) => this.append(packet));

  private append(packet: Buffer): void {
    if (this.descriptor === undefined) return;
    const microseconds = Math.round((performance.timeOrigin + performance.now()) * 1000);
    const header = Buffer.alloc(16);
    header.writeUInt32LE(Math.floor(microseconds / 1e6), 0);
    header.writeUInt32LE(microseconds % 1e6, 4);
    header.writeUInt32LE(packet.length, 8);
    header.writeUInt32LE(packet.length, 12);
    try {
      writeFileSync(this.descriptor, Buffer.concat([header, packet]));
    } catch (error) {
      printNote(`starling: recording to ${this.path} has stopped: ${(error as Error).message}`);
      process.exitCode = 1;
      this.close();
    }
  }
}
