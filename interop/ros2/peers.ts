import { buildCached, buildCyclonePeer, buildFastDdsPeer } from '../harness/index.js';

const files = (...names: string[]): string[] =>
  ['conventions.h', ...names].map((name) => `interop/ros2/${name}`);

/** `-t` leaves out type information, as rmw_cyclonedds does. */
export function buildCycloneNode(prefix?: string): Promise<string> {
  return buildCyclonePeer(
    { name: 'ros2-cyclone', files: files('cyclone-node.c', 'types.idl'), idlFlags: ['-t'] },
    prefix,
  );
}

export function buildFastDdsNode(): Promise<string> {
  return buildFastDdsPeer({ name: 'ros2-fastdds', files: files('fastdds-node.cpp', 'fastdds-rmw.hpp') });
}

/** `prefix` is where eProsima's XRCE client and Micro CDR are installed. */
export function buildDevice(prefix: string): Promise<string> {
  const flags = [`-I${prefix}/include`, `-L${prefix}/lib`, '-lmicroxrcedds_client', '-lmicrocdr'];
  return buildCached({ name: 'ros2-device', files: ['interop/ros2/device.c'] }, prefix, ({ run }) =>
    run(['cc', '-o', 'peer', 'device.c', ...flags]),
  );
}
