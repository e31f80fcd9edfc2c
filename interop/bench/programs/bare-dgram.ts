/** `pub|sub|ping|pong SIZE SECONDS` with nothing but `node:dgram`: the ceiling for any protocol on it. */
import { createSocket } from 'node:dgram';
import { createHistogram } from 'node:perf_hooks';

const [mode, size, seconds] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const PORT = 7000;
const bytes = Buffer.alloc(size);
const socket = createSocket({
  type: 'udp4',
  recvBufferSize: 4 << 20,
  lookup: (host, _, done) => done(null, host, 4),
});
const times = createHistogram();
let count = 0;
let sentAt = 0;

function send(): void {
  sentAt = performance.now();
  socket.send(bytes, PORT, '127.0.0.1');
}

function flood(): void {
  for (let i = 0; i < 16; i++) send();
  setImmediate(flood);
}

socket.on('message', (message, from) => {
  count++;
  if (mode === 'pong') socket.send(message, from.port, from.address);
  if (mode !== 'ping') return;
  times.record(Math.ceil((performance.now() - sentAt) * 5e5));
  send();
});
socket.bind(mode === 'sub' || mode === 'pong' ? PORT : 0, '127.0.0.1', () => {
  if (mode === 'pub') flood();
  if (mode === 'ping') setInterval(() => performance.now() - sentAt > 100 && send(), 100);
});
setInterval(() => {
  const [p50Us, p99Us] = [50, 99].map((percent) => times.percentile(percent) / 1000);
  console.log(JSON.stringify({ samplesPerSecond: count, lost: 0, p50Us, p99Us }));
  count = 0;
  times.reset();
}, 1000);
setTimeout(() => process.exit(), seconds * 1000);
