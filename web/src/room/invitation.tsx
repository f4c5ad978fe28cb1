// A room's join link.
import type { VNode } from 'preact';

import type { Invitation as Issued, Room } from '../../../clients/js/src/index.ts';
import { linkTo } from '../session/route.ts';
import { useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { CopyField, Field } from '../ui/form.tsx';
import { moment } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Card } from '../ui/page.tsx';
import { Store, useStore } from '../ui/store.ts';

const HOUR = 3600;
const LIFETIMES: [number, string][] = [
  [7 * 24 * HOUR, 'A week'],
  [24 * HOUR, 'A day'],
  [HOUR, 'An hour'],
  [0, 'Until it is withdrawn'],
];

/** The server tells a code only once, so the page keeps it until it is closed. */
const codes = new Store<Record<string, string>>({});

export function keepInvitation({ room, code }: Issued): void {
  codes.value = { ...codes.value, [room]: code };
}

export function ExpiryField(): VNode {
  const choices = LIFETIMES.map(([seconds, text]): [string, string] => [String(seconds), text]);
  return <Field name="lifetime" label="The join link works for" choices={choices} />;
}

export function expiryFrom(field: (name: string) => string): { expires_seconds?: number } {
  return { expires_seconds: Number(field('lifetime')) || undefined };
}

export function Invitation(props: { room: Room; refresh: () => void }): VNode {
  const { client } = useSession();
  const { room, open, expires } = props.room;
  const code = useStore(codes)[room];

  function renew(): void {
    ask({
      title: 'New join link',
      verb: 'Make link',
      body: (
        <>
          <p>The old link stops working. Those who have joined stay.</p>
          <ExpiryField />
        </>
      ),
      async act(field) {
        keepInvitation(await client.call('room.invite', { room, ...expiryFrom(field) }));
        props.refresh();
      },
    });
  }

  const withdraw = (): Promise<void> => client.call('room.withdraw', { room }).then(props.refresh);
  const until = expires ? `until ${moment(expires)}` : 'until you withdraw it';
  const unseen = code ? '' : ' It was shown only once: make a new one if you have lost it.';
  return (
    <Card
      title="Joining"
      about={open ? `Anyone with the link can join ${until}.${unseen}` : 'Nobody can join now.'}
      tools={
        <>
          {open && <Button onClick={() => attempt(withdraw)}>Withdraw link</Button>}
          <Button onClick={renew}>New link</Button>
        </>
      }
    >
      {open && code && <CopyField label="Join link" value={linkTo('join', code)} />}
    </Card>
  );
}
