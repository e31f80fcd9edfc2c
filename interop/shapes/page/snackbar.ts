import { ErrorCode, GatewayError } from '../../../xrce-agent/gateway/browser/public.js';
import { find } from './dom.js';

const SHOWN_FOR = 6000;
let timer: ReturnType<typeof setTimeout> | undefined;

export function announce(text: string): void {
  const snackbar = find('#snackbar');
  snackbar.textContent = text;
  clearTimeout(timer);
  timer = setTimeout(() => snackbar.replaceChildren(), SHOWN_FOR);
}

/** A lost connection has a notice of its own. */
export function announceError(error: Error): void {
  if (!(error instanceof GatewayError && error.code === ErrorCode.disconnected)) announce(error.message);
}
