import { createNode } from './node.js';
import { SimNetwork, type HostOptions } from './sim-network.js';

/** A writer and a reader on two hosts, matched. */
export async function pair({
  seed = 1,
  writerQos = {},
  readerQos = {},
  host = {} as HostOptions,
  a = {},
  b = {},
} = {}) {
  const net = new SimNetwork({ seed });
  const hosts = [net.addHost(host), net.addHost(host)];
  const nodes = [await createNode(hosts[0], a), await createNode(hosts[1], b)];
  const writer = nodes[0].writer('t', writerQos);
  const reader = nodes[1].reader('t', readerQos);
  await net.runUntil(() => writer.ready.size === 1);
  const traffic = { bytes: 0, largest: 0 };
  net.filter = ({ from, port, bytes }) => {
    if (from === hosts[0] && port === 7411) traffic.bytes += bytes.length;
    traffic.largest = Math.max(traffic.largest, bytes.length);
  };
  return { net, hosts, nodes, writer, reader, traffic };
}
