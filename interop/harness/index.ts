export { buildCached, buildCyclonePeer, buildFastDdsPeer, type PeerSources } from './build.js';
export { malformed, malformedDuring, sentByStarling, withCapture } from './capture.js';
export { MissingPeerError, peerByPath, requireInstalled } from './installed.js';
export { Host, PrivateNetwork, type PrivateNetworkOptions, thisHost, withNetwork } from './network.js';
export { inParallel } from './parallel.js';
export { type CommandLine, projectPath, starling } from './paths.js';
export { Program } from './program.js';
