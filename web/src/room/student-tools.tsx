// What a student has on every page: a hand to raise, and the way to the VM that is being shown.
import type { VNode } from 'preact';

import { useDesk } from '../bench/desk.ts';
import { href, route } from '../session/route.ts';
import { useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { Field } from '../ui/form.tsx';
import { attempt } from '../ui/notices.tsx';
import { Banner } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';
import { useRooms } from './rooms.tsx';

const MAX_MESSAGE = 200;

export function Showing(): VNode | null {
  const { argument } = useStore(route);
  const own = useStore(useDesk().debuggee)?.id;
  const shown = useRooms().value?.[0]?.shown;
  if (!shown || shown === argument) return null;
  if (shown === own)
    return <Banner tone="info">Your teacher is showing your VM to the room.</Banner>;
  return (
    <Banner tone="info">
      <a href={href('vm', shown)}>Watch what your teacher is showing</a>
    </Banner>
  );
}

export function Hand(): VNode | null {
  const { client } = useSession();
  const rooms = useRooms();
  const room = rooms.value?.[0];
  if (!room) return null;

  const setHand = (asking: boolean, message?: string): Promise<void> =>
    client.call('room.ask', { asking, message }).then(rooms.refresh);

  function raise(): void {
    ask({
      title: 'Ask for help',
      verb: 'Ask',
      body: (
        <Field
          name="message"
          label="What is the trouble?"
          hint="Your teacher can open your program and see where it is."
          optional
          maxLength={MAX_MESSAGE}
        />
      ),
      act: (field) => setHand(true, field('message')),
    });
  }

  return (
    <Button
      icon="hand"
      pressed={!!room.asking}
      onClick={room.asking ? () => attempt(setHand(false)) : raise}
    >
      {room.asking ? 'Waiting for help' : 'Ask for help'}
    </Button>
  );
}
