import { readFileSync } from 'node:fs';

/** The frames that eProsima's client and agent exchanged on a serial line. */
export function serialCapture(): { fromClient: boolean; frame: Buffer }[] {
  return readFileSync(new URL('../../dds-xrce/fixtures/serial.txt', import.meta.url), 'utf8')
    .split('\n')
    .filter((line) => line !== '')
    .map((line) => ({
      fromClient: line[0] === 'C',
      frame: Buffer.from(line.slice(3).replaceAll(' ', ''), 'hex'),
    }));
}
