/** `starling shapes` and a headless Chromium, in the test process's private network. */
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { requireInstalled, starling, thisHost, type Host } from '../../harness/index.js';

export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };
export const PATIENCE = { timeout: 60_000 };

const CHROMIUM = '/usr/bin/chromium';

export function launchChromium(): Promise<Browser> {
  // Refuses to go on where Chromium could reach the world.
  thisHost();
  requireInstalled(CHROMIUM);
  const quiet = ['background-networking', 'component-update', 'sync', 'domain-reliability', 'gpu'];
  const args = ['--no-sandbox', '--no-pings', '--no-proxy-server', ...quiet.map((it) => `--disable-${it}`)];
  return chromium.launch({ executablePath: CHROMIUM, args });
}

/** On a free port unless the words name one. */
export async function startServer(host: Host, command: string, domain: number, ...words: string[]) {
  const server = host.spawn([...starling, command, '--domain', `${domain}`, '--port', '0', ...words]);
  return { server, url: await server.waitForLine(/^(http|ws):/) };
}

type Policies = Record<string, string | number>;

/** The page as its user works it. */
export class Demo {
  /** Exceptions, console errors, dialogs and requests to elsewhere. */
  readonly faults: string[] = [];

  private constructor(readonly page: Page) {}

  static async open(browser: Browser, url: string, device: BrowserContextOptions = PHONE) {
    const demo = new Demo(await browser.newPage(device));
    const { page, faults } = demo;
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('pageerror', (error) => faults.push(String(error)));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('dialog', (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
    page.on('request', (it) => new URL(it.url()).origin === new URL(url).origin || faults.push(it.url()));
    await page.goto(url);
    await demo.connected();
    return demo;
  }

  connected() {
    return this.page.locator('#connection[data-state=open]').waitFor();
  }

  view(name: string) {
    return this.page.locator(`nav a[href="#${name}"]`).click();
  }

  publish(topic: string, color: string, policies: Policies = {}) {
    return this.submit('publish', [topic, color], policies);
  }

  subscribe(topic: string, policies: Policies = {}) {
    return this.submit('subscribe', [topic], policies);
  }

  /** A received shape. */
  shape(paint: string, state = 'alive') {
    return this.page.locator(`#received .shape[data-paint=${paint}][data-state=${state}]`);
  }

  drawnAt(paint: string, x: number, y: number) {
    return this.shape(paint)
      .and(this.page.locator(`[transform="translate(${x} ${y})"]`))
      .waitFor();
  }

  /** A point of the field on the screen. */
  async screenPoint(x: number, y: number) {
    const box = await this.page.locator('#field').boundingBox();
    return { x: box.x + (x * box.width) / 240, y: box.y + (y * box.height) / 270 };
  }

  /** Returns the new card. */
  private async submit(view: string, choices: string[], policies: Policies) {
    await this.view(view);
    const form = this.page.locator(`#${view} form`);
    for (const name of choices) await form.getByRole('radio', { name }).check();
    const folded = Object.keys(policies).some((name) => name !== 'Content filter');
    if (folded) await form.locator('summary').click();
    for (const [name, value] of Object.entries(policies)) {
      const control = form.getByLabel(name, { exact: true });
      if (name === 'Content filter') await control.setChecked(value === 'on');
      else if (/^(Reliability|Durability|Ownership)$/.test(name)) await control.selectOption(`${value}`);
      else await control.fill(`${value}`);
    }
    if (folded) await form.locator('summary').click();
    const cards = this.page.locator(`#${view} .cards > li`);
    const count = await cards.count();
    await form.locator('[type=submit]').click();
    await cards.nth(count).waitFor();
    // New cards come first, so it keeps its place only when counted from the end.
    return this.page.locator(`#${view} .cards > li:nth-last-child(${count + 1})`);
  }
}
