// The page of a room: a student's own, or one of a teacher's.
import type { VNode } from 'preact';

import type { Room } from '../../../clients/js/src/index.ts';
import { go, href } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { Field } from '../ui/form.tsx';
import { Badge, Card, Page, Table } from '../ui/page.tsx';
import type { Query } from '../ui/query.ts';
import { Handouts } from './handouts.tsx';
import { expiryFrom, ExpiryField, Invitation, keepInvitation } from './invitation.tsx';
import { Students } from './students.tsx';

export function useRooms(): Query<Room[]> {
  return useLive(['room'], async (client) => (await client.call('room.list')).rooms);
}

function RoomList({ rooms }: { rooms: Query<Room[]> }): VNode {
  const { client } = useSession();

  function create(): void {
    ask({
      title: 'New room',
      verb: 'Make room',
      body: (
        <>
          <Field name="name" label="Name" />
          <ExpiryField />
        </>
      ),
      async act(field) {
        const made = await client.call('room.create', {
          name: field('name'),
          ...expiryFrom(field),
        });
        keepInvitation(made);
        go('room', made.room);
      },
    });
  }

  return (
    <Page
      title="Rooms"
      about="Students join a room by one link, and you see their work live."
      tools={
        <Button look="primary" icon="add" onClick={create}>
          New room
        </Button>
      }
    >
      <Card title="Your rooms">
        <Table
          rows={rooms}
          rowKey={({ room }) => room}
          empty="There are none yet. Make one, and give its link to your class."
          columns={{
            Room: ({ room, name }) => <a href={href('room', room)}>{name}</a>,
            Teacher: ({ teacher }) => teacher,
            Students: ({ students }) => students,
            'Join link': ({ open }) => (
              <Badge status={open ? 'open' : 'closed'} tone={open ? 'good' : 'plain'} />
            ),
          }}
        />
      </Card>
    </Page>
  );
}

function TeachersRoom({ room, refresh }: { room: Room; refresh: () => void }): VNode {
  const { client } = useSession();

  function remove(): void {
    ask({
      title: `Delete ${room.name}?`,
      body: <p>Its students and all their work are deleted too. This cannot be undone.</p>,
      verb: 'Delete room',
      danger: true,
      act: () => client.call('room.delete', { room: room.room }).then(() => go('room')),
    });
  }

  return (
    <Page
      title={room.name}
      tools={
        <Button look="quiet" onClick={remove}>
          Delete room
        </Button>
      }
    >
      <div class="with-side">
        <div class="stack">
          <Invitation room={room} refresh={refresh} />
          <Handouts room={room} teaching />
        </div>
        <Students room={room} refresh={refresh} />
      </div>
    </Page>
  );
}

export function RoomPage({ argument }: { argument: string }): VNode {
  const { identity } = useSession();
  const rooms = useRooms();
  const room = rooms.value?.find((one) => one.room === (identity.room ?? argument));
  if (identity.role !== 'student') {
    return room ? <TeachersRoom room={room} refresh={rooms.refresh} /> : <RoomList rooms={rooms} />;
  }
  if (!room)
    return (
      <Page
        title="Room"
        about={rooms.value && 'You are in no room. Ask your teacher for a join link.'}
      />
    );
  return (
    <Page title={room.name} about={`Taught by ${room.teacher}.`}>
      <Handouts room={room} teaching={false} />
    </Page>
  );
}
