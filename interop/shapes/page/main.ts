import {
  GatewayClient,
  type ConnectionState,
  type GatewayInfo,
} from '../../../xrce-agent/gateway/browser/public.js';
import { find } from './dom.js';
import { NetworkView } from './network-view.js';
import { showSettings } from './settings.js';
import { announceError } from './snackbar.js';
import { navigate, showHelp, showPublish, showSubscribe } from './views.js';

const network = new NetworkView();
const gateway = new GatewayClient(location.href, { onState });
let watching = false;

function showConnection(info: GatewayInfo | undefined): void {
  const connection = find('#connection');
  connection.dataset.state = info ? 'open' : 'connecting';
  connection.textContent = info ? `Domain ${info.domainId}` : 'Reconnecting…';
  find('#offline').hidden = info !== undefined;
  const publish = find<HTMLButtonElement>('#publish [type=submit]');
  publish.disabled = !info || info.readOnly;
  publish.textContent = info?.readOnly ? 'This demo is read-only' : 'Publish';
  find<HTMLButtonElement>('#subscribe [type=submit]').disabled = !info;
}

async function onOpen(): Promise<void> {
  showConnection(await gateway.info());
  // Once it is made, the client restores it after each reconnection.
  if (!watching) await gateway.watchNetwork((it) => network.show(it), { onError: announceError });
  watching = true;
}

function onState(state: ConnectionState): void {
  if (state === 'open') onOpen().catch(announceError);
  else showConnection(undefined);
}

showSettings();
showPublish(gateway);
showSubscribe(gateway, network);
showHelp();
navigate();
addEventListener('hashchange', navigate);
// A page that the browser keeps for its back button would keep its writers too.
addEventListener('pagehide', () => gateway.close());
addEventListener('pageshow', ({ persisted }) => persisted && location.reload());
