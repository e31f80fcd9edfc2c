/** What every command that joins a domain shares: its options, its recording, and a clean end. */
import type { Command } from 'commander';
import { DomainParticipant, type ParticipantOptions } from '../dcps/index.js';
import { OptionError, type NetworkOptions } from '../rtps/index.js';
import { domainId, repeated } from './arguments.js';
import { PcapFile } from './pcap/file.js';
import { printNote, UsageError } from './terminal.js';

export interface DomainOptions {
  domain?: number;
  domainTag?: string;
  announcedAddress?: string;
  interface?: string[];
  peer?: string[];
  localhostOnly?: boolean;
  multicast?: boolean;
  ipv6?: boolean;
  pcap?: string;
}

const OUTPUT_GRACE = 1000;

export function addDomainOptions(command: Command): Command {
  return command
    .option('--domain <id>', 'the DDS domain (default: 0)', domainId)
    .option('--domain-tag <tag>', 'meet only participants with this tag')
    .option('--interface <name>', 'use only this interface, by name or address; repeatable', repeated)
    .option('--peer <host>', 'also announce to this host[:port] by unicast; repeatable', repeated)
    .option('--announced-address <ip>', 'also tell peers to send here, for NAT and containers')
    .option('--localhost-only', 'send and receive on loopback alone')
    .option('--no-multicast', 'discover through --peer and on this host only')
    .option('--ipv6', 'use IPv6 instead of IPv4')
    .option('--pcap <file>', 'record the traffic for Wireshark');
}

/**
 * Runs a command that creates its own participants. Ctrl-C, SIGTERM and a closed standard output abort the
 * signal, and `run` then cleans up and returns or rejects with the signal's reason. A second Ctrl-C kills.
 */
export async function withNetwork(
  options: DomainOptions,
  run: (network: NetworkOptions, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const pcap = options.pcap === undefined ? undefined : new PcapFile(options.pcap);
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  process.stdout.on('error', stop);
  const network: NetworkOptions = {
    domainId: options.domain,
    domainTag: options.domainTag,
    announcedAddress: options.announcedAddress,
    interfaces: options.interface,
    peers: options.peer,
    localhostOnly: options.localhostOnly,
    multicast: options.multicast === false ? false : undefined,
    families: options.ipv6 ? ['ipv6'] : undefined,
    capture: pcap && ((datagram) => pcap.record(datagram)),
  };
  try {
    await run(network, controller.signal);
  } catch (error) {
    if (error instanceof OptionError) throw new UsageError(error.message, { cause: error });
    if (!controller.signal.aborted || (error as Error).name !== 'AbortError') throw error;
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    pcap?.close();
    // Output that nobody reads must not keep an interrupted command alive.
    if (controller.signal.aborted && process.stdout.writableLength > 0) {
      setTimeout(() => process.exit(), OUTPUT_GRACE).unref();
    }
  }
}

/** Runs a command with one participant, which says goodbye however `run` ends. */
export function withParticipant(
  options: DomainOptions,
  run: (participant: DomainParticipant, signal: AbortSignal) => Promise<void>,
  extra: ParticipantOptions = {},
): Promise<void> {
  return withNetwork(options, async (network, signal) => {
    const participant = await DomainParticipant.create({
      name: 'starling',
      logger: { warn: (message) => printNote(`starling: ${message}`) },
      ...network,
      ...extra,
    });
    try {
      signal.throwIfAborted();
      await run(participant, signal);
    } finally {
      await participant.close();
    }
  });
}

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
