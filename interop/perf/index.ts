export { ping, pingUserData, pong, type Latency } from './latency.js';
export { publish, subscribe, type Throughput } from './throughput.js';
export { SMALLEST_SIZE } from './topics.js';
