/**
 * `flood STREAM SECONDS`: one XRCE client writes as fast as it can, one sample to a datagram.
 * `crowd CLIENTS SECONDS`: each client writes at 10 Hz and reads commands; then it prints the counts.
 */
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { overUdp, XrceClient, type XrceQos, type XrceWriter } from '../../../xrce-agent/index.js';

const [mode, which, seconds] = [process.argv[2], process.argv[3], Number(process.argv[4])];
const RATE = 10;
let commands = 0;

async function connect(qos: XrceQos): Promise<{ client: XrceClient; writer: XrceWriter }> {
  const client = await XrceClient.connect(overUdp(8888), { timeout: 60_000 });
  const participant = await client.createParticipant();
  const writer = await participant.createWriter({ topic: 'Telemetry', type: 'Telemetry', qos });
  await participant.createReader({ topic: 'Command', type: 'Command', qos }, () => commands++);
  return { client, writer };
}

async function flood(): Promise<void> {
  const { writer } = await connect({ reliability: which as XrceQos['reliability'], history: 'keep-all' });
  const sample = Buffer.alloc(64);
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; await nextTurn()) {
    for (let i = 0; i < 16; i++) await writer.write(sample);
  }
}

async function crowd(): Promise<void> {
  const started = performance.now();
  const devices = await Promise.all(
    Array.from({ length: Number(which) }, () => connect({ history: 'keep-all' })),
  );
  console.log(`connected ${(performance.now() - started) / 1000}`);
  await new Promise((resolve) => process.stdin.once('data', resolve));
  const start = performance.now();
  await Promise.all(
    devices.map(async ({ client, writer }, index) => {
      const sample = Buffer.alloc(64);
      for (let number = 0; number < RATE * seconds; number++) {
        await sleep(
          Math.max(0, start + (1000 * (number + index / devices.length)) / RATE - performance.now()),
        );
        sample.writeUInt32LE(number);
        await writer.write(sample);
      }
      await client.flush();
    }),
  );
  const elapsed = (performance.now() - start) / 1000;
  await sleep(1000);
  console.log(JSON.stringify({ sent: devices.length * RATE * seconds, commands, elapsed }));
}

await (mode === 'flood' ? flood() : crowd());
process.exit();
