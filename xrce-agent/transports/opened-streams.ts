import { channel } from 'node:diagnostics_channel';

/** Publishes each connection and serial line, as a `Duplex`, before its first byte. `--pcap` listens. */
export const openedStreams = channel('starling-dds:stream');
