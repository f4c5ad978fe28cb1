// What a student has in the header: a hand to raise, and the way to the VM that is being shown.
import type { VNode } from 'preact';

import { href, route } from '../session/route.ts';
import { useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { Field } from '../ui/form.tsx';
import { attempt } from '../ui/notices.tsx';
import { useStore } from '../ui/store.ts';
import { useRooms } from './rooms.tsx';

const MAX_MESSAGE = 200;

export function StudentTools(): VNode | null {
  const { client, identity } = useSession();
  const { argument } = useStore(route);
  const rooms = useRooms();
  const room = rooms.value?.find((one) => one.room === identity.room);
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
    <>
      <span aria-live="polite">
        {room.shown && room.shown !== argument && (
          <a class="button primary" href={href('vm', room.shown)}>
            Watch what your teacher is showing
          </a>
        )}
      </span>
      <Button
        icon="hand"
        pressed={!!room.asking}
        onClick={room.asking ? () => attempt(setHand(false)) : raise}
      >
        {room.asking ? 'Waiting for help' : 'Ask for help'}
      </Button>
    </>
  );
}
