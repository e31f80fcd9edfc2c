import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { GatewayClient } from './public.js';

afterEach(() => vi.useRealTimers());

test('a connection that goes silent is probed, and then replaced', async () => {
  vi.useFakeTimers();
  const sockets: Silent[] = [];
  class Silent extends EventTarget {
    send = vi.fn();
    close = vi.fn();
    constructor(readonly url: string) {
      super();
      sockets.push(this);
    }
  }
  const client = new GatewayClient('https://robot.example/?token=t#view', { WebSocket: Silent as never });
  expect(sockets[0].url).toBe('wss://robot.example/?token=t');
  sockets[0].dispatchEvent(new Event('open'));
  const call = expect(client.list()).rejects.toMatchObject({ code: -32099 });
  vi.advanceTimersByTime(20_000);
  expect(sockets[0].send).toHaveBeenLastCalledWith(expect.stringContaining('"info"'));
  vi.advanceTimersByTime(11_000);
  await call;
  expect(sockets[0].close).toHaveBeenCalled();
  expect(sockets).toHaveLength(2);
  client.close();
  expect(vi.getTimerCount()).toBe(0);
});

test('the client imports nothing from outside its folder', () => {
  const folder = new URL('.', import.meta.url);
  const sources = readdirSync(folder).filter((name) => !name.includes('.test.'));
  const text = sources.map((name) => readFileSync(new URL(name, folder), 'utf8')).join('');
  const imported = new Set([...text.matchAll(/(?:from |import\()'(.*)'/g)].map(([, path]) => path));
  expect([...imported].sort()).toEqual(['./channel.js', './client.js', './protocol.js']);
});
