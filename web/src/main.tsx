// Gets the user in, by a link, a remembered token, a proxy's login or a form, and starts the page.
import './style/index.css';

import { render, type VNode } from 'preact';

import { Client, failedWith } from '../../clients/js/src/index.ts';
import { showPrivateLink } from './app/account.tsx';
import { JoinPage, LoginPage, UnreachablePage } from './app/entrance.tsx';
import { Shell } from './app/shell.tsx';
import { Desk } from './bench/desk.ts';
import { followRoute, takeSecret } from './session/route.ts';
import { SERVER, Session } from './session/session.ts';
import { explain, Notices } from './ui/notices.tsx';
import { recall, remember } from './ui/storage.ts';
import { startTheme } from './ui/theme.ts';

const REFUSED = 'Your link no longer works. Ask your teacher or administrator for a new one.';

function show(page: VNode): void {
  const root = document.getElementById('app') as HTMLElement;
  render(null, root);
  root.replaceChildren();
  render([page, <Notices />], root);
}

function enter(opened: Session): void {
  remember('token', opened.token);
  opened.link.watch(() => {
    if (opened.link.value !== 'refused') return;
    // Starting afresh ends all that belonged to the session, and comes to the login page.
    location.reload();
  });
  show(<Shell desk={new Desk(opened)} />);
}

async function logIn(token: string): Promise<void> {
  enter(await Session.open(token));
}

async function join(code: string, name: string): Promise<void> {
  const client = await Client.connect(SERVER);
  const { token } = await client.call('room.join', { code, name }).finally(() => client.close());
  remember('token', token);
  await logIn(token);
  showPrivateLink(token);
}

/** Gives nothing if the server does not know the user by this token. */
function tryToOpen(token: string | undefined): Promise<Session | undefined> {
  return Session.open(token).catch((error: unknown) => {
    if (failedWith(error, 'unauthenticated', 'invalid_params')) return undefined;
    throw error;
  });
}

async function start(): Promise<void> {
  const [linked, code] = [takeSecret('token'), takeSecret('join')];
  followRoute();
  const token = linked ?? recall<string>('token');
  let opened = await tryToOpen(token);
  if (!opened && token && !linked) {
    remember('token', undefined);
    opened = await tryToOpen(undefined);
  }

  if (code) {
    const joinAs = (name: string): Promise<void> =>
      join(code, name).then(() => opened?.client.close());
    show(
      <JoinPage known={opened?.identity.name} join={joinAs} stay={() => opened && enter(opened)} />,
    );
  } else if (opened) {
    enter(opened);
  } else {
    show(<LoginPage why={token && REFUSED} logIn={logIn} />);
  }
}

addEventListener('hashchange', () => {
  if (/[#&](token|join)=/.test(location.hash)) location.reload();
  else followRoute();
});
startTheme();
start().catch((error: unknown) => show(<UnreachablePage why={explain(error)} />));
