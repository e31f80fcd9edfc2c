/** `FROM TO`: passes each datagram on to another port of this host, which is the least that a broker must do. */
import { createSocket } from 'node:dgram';

const [from, to] = process.argv.slice(2).map(Number);
const socket = createSocket({
  type: 'udp4',
  recvBufferSize: 4 << 20,
  lookup: (host, _, done) => done(null, host, 4),
});
socket.on('message', (message) => socket.send(message, to, '127.0.0.1'));
socket.bind(from, '127.0.0.1', () => console.log('ready'));
