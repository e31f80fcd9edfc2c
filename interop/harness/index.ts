export { buildCached, buildCyclonePeer, buildFastDdsPeer } from './build.js';
export { malformed, malformedDuring, sentByStarling, withCapture } from './capture.js';
export { peerByPath, requireInstalled } from './installed.js';
export { Host, PrivateNetwork, thisHost, withNetwork } from './network.js';
export { inParallel } from './parallel.js';
export { type CommandLine, projectPath, starling } from './paths.js';
export { Program } from './program.js';
