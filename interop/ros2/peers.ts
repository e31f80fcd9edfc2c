import { buildCyclonePeer, buildFastDdsPeer } from '../harness/index.js';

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
