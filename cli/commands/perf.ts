import { Argument, InvalidArgumentError, type Command } from 'commander';
import * as perf from '../../interop/perf/index.js';
import { seconds } from '../arguments.js';
import { addDomainOptions, withParticipant, type DomainOptions } from '../domain.js';
import { printLine } from '../output.js';

const modes = { pub: perf.publish, sub: perf.subscribe, ping: perf.ping, pong: perf.pong };

interface PerfOptions extends DomainOptions {
  size: number;
  duration?: number;
  json?: boolean;
}

type Result = perf.Throughput | perf.Latency | { roundTrips: number };

const LARGEST_SIZE = 100 << 20;

function bytes(text: string): number {
  const match = /^(\d+)(?:([kKM])i?B?)?$/.exec(text);
  const size = Number(match?.[1]) * (match?.[2] === undefined ? 1 : match[2] === 'M' ? 1 << 20 : 1 << 10);
  if (size >= perf.SMALLEST_SIZE && size <= LARGEST_SIZE) return size;
  throw new InvalidArgumentError(`Expected bytes, from ${perf.SMALLEST_SIZE} to 100M, as in 32, 64k or 1M.`);
}

function describe(result: Result): string {
  if ('samples' in result) {
    const rate = result.samplesPerSecond.toLocaleString('en');
    return `${rate} samples/s, ${result.megabitsPerSecond} Mb/s, ${result.samples} in all, ${result.lost} lost`;
  }
  if (!('p50Us' in result)) return `${result.roundTrips} pings answered`;
  return `half round trip: median ${result.p50Us} µs, 99% ${result.p99Us} µs, of ${result.roundTrips}`;
}

export function configure(command: Command): void {
  addDomainOptions(
    command
      .addArgument(
        new Argument('<mode>', 'pub and sub measure throughput; ping and pong, latency').choices(
          Object.keys(modes),
        ),
      )
      .option(
        '--size <bytes>',
        'of each sample that pub or ping writes, as ddsperf counts',
        bytes,
        perf.SMALLEST_SIZE,
      )
      .option('--duration <seconds>', 'stop after this long (default: at Ctrl-C)', seconds)
      .option('--json', 'print each second, and last the whole run, as a line of JSON'),
  )
    .addHelpText('after', '\nExample:\n  starling perf sub &\n  starling perf pub --size 1k --duration 5')
    .action((mode: keyof typeof modes, options: PerfOptions) => {
      const print = (result: Result, label = ''): unknown =>
        printLine(options.json ? JSON.stringify(result) : label + describe(result));
      return withParticipant(
        options,
        async (participant, signal) => {
          const { size, duration = Infinity } = options;
          const result = await modes[mode]({ participant, size, duration, signal, onProgress: print });
          await print(result, 'overall: ');
          if (signal.aborted) return;
          if (mode === 'sub' && 'samples' in result && result.samples === 0) {
            throw new Error('no sample came: run `starling perf pub` or `ddsperf pub` beside this');
          }
          if (mode === 'ping' && 'roundTrips' in result && result.roundTrips === 0) {
            throw new Error('no ping was answered: run `starling perf pong` or `ddsperf pong` beside this');
          }
        },
        mode === 'ping' || mode === 'pong' ? { userData: perf.pingUserData() } : {},
      );
    });
}
