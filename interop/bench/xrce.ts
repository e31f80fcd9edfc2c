/** From XRCE clients, through `starling agent`, to a DDS reader in a third process. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { starling, withNetwork, type Host, type Program } from '../harness/index.js';
import { inTurn, program, throughput, typical, type Second } from './contenders.js';
import { figure, printTable } from './table.js';

/** Three busy processes leave V8 no core to compile on, so the first seconds are slow. */
const FLOOD_SECONDS = 8;
const CLIENTS = 500;
const CROWD_SECONDS = 10;

async function startBoth(network: Host, reliability: string): Promise<[agent: Program, station: Program]> {
  const agent = network.spawn([...starling, 'agent', 'udp4', '-v', '3']);
  const station = network.spawn([...program('xrce-station'), reliability]);
  await station.waitForLine('{');
  return [agent, station];
}

function flood(reliability: string): Promise<Second> {
  return withNetwork({}, async (network) => {
    const [, station] = await startBoth(network, reliability);
    await network.run([...program('xrce-devices'), 'flood', reliability, String(FLOOD_SECONDS)]);
    const busy = station.lines
      .map((line) => JSON.parse(line) as Second)
      .filter((second) => second.samplesPerSecond > 0);
    return typical(busy.slice(1));
  });
}

function crowd(): Promise<string[][]> {
  return withNetwork({}, async (network) => {
    const [agent, station] = await startBoth(network, 'reliable');
    const devices = network.spawn([
      ...program('xrce-devices'),
      'crowd',
      String(CLIENTS),
      String(CROWD_SECONDS),
    ]);
    const connecting = Number((await devices.waitForLine('connected')).split(' ')[1]);
    await station.waitForLines(new RegExp(`"matched":${CLIENTS}`), 2);
    devices.send('go');
    for (let second = 0; second < CROWD_SECONDS; second++) {
      station.send('command');
      await sleep(1000);
    }
    const { sent, commands, elapsed } = JSON.parse(await devices.waitForLine('{')) as Record<string, number>;
    await station.waitForLines('{', station.lines.length + 1);
    const { total } = JSON.parse(station.lines.at(-1) as string) as Record<string, number>;
    const peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${agent.child.pid}/status`, 'utf8'))?.[1]);
    return [
      [`${CLIENTS} reliable clients at 10 Hz`, ''],
      ['Time for all to connect at once, s', figure(connecting)],
      ['Samples to DDS, per second', figure(sent / elapsed)],
      ['Lost on the way to DDS', `${sent - total} of ${sent}`],
      ['Lost on the way to clients', `${CLIENTS * CROWD_SECONDS - commands} of ${CLIENTS * CROWD_SECONDS}`],
      ["The agent's peak memory (RSS), MB", figure((peak * 1024) / 1e6)],
    ];
  });
}

export async function run(): Promise<void> {
  const names = ['Bare node:dgram', 'Best-effort stream to DDS', 'Reliable stream to DDS'];
  const results = await inTurn([
    () => throughput('dgram', 'dgram', 64),
    () => flood('best-effort'),
    () => flood('reliable'),
  ]);
  printTable([
    ['64-byte samples, one to a datagram', 'Received /s', 'Ratio'],
    ...results.map(({ samplesPerSecond: rate }, i) => [
      names[i],
      figure(rate),
      (rate / results[0].samplesPerSecond).toFixed(2),
    ]),
  ]);
  console.log();
  printTable(await crowd());
}
