// The teacher's live view of a room.
import type { VNode } from 'preact';

import type { Result, Room } from '../../../clients/js/src/index.ts';
import { useDesk } from '../bench/desk.ts';
import { SavedList } from '../lists/files.tsx';
import { vmTitle } from '../lists/vms.tsx';
import { href, linkTo } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask, openDialog } from '../ui/dialog.tsx';
import { CopyField } from '../ui/form.tsx';
import { plural } from '../ui/format.ts';
import { Menu } from '../ui/menu.tsx';
import { attempt } from '../ui/notices.tsx';
import { Badge, Card, Table } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';

type Student = Result<'room.status'>['students'][number];

const NAMES = new Intl.Collator(undefined, { numeric: true });

/** Raised hands come first, the longest waiting at the top. */
function byNeed(one: Student, other: Student): number {
  const since = ({ help }: Student): number => help?.since ?? Number.MAX_SAFE_INTEGER;
  return since(one) - since(other) || NAMES.compare(one.name, other.name);
}

function wordsOf({ name, online, help, vms }: Student): (string | undefined)[] {
  const work = vms.flatMap((vm) => [vmTitle(vm), vm.status]);
  return [name, online ? 'online' : 'away', help && 'needs help', ...work];
}

function summary(students: Student[]): string {
  const having = (status: string): number =>
    students.filter(({ vms }) => vms.some((vm) => vm.status === status)).length;
  return [
    plural(students.length, 'student'),
    `${students.filter(({ online }) => online).length} online`,
    `${having('running')} running`,
    `${having('faulted')} faulted`,
    `${students.filter(({ help }) => help).length} asking for help`,
  ].join(' · ');
}

function Actions({ student: { user, name, help } }: { student: Student }): VNode {
  const { client } = useSession();

  function reissue(): void {
    ask({
      title: `New private link for ${name}?`,
      body: <p>The old link stops working at once. Their work stays.</p>,
      verb: 'Make link',
      async act() {
        const { token } = await client.call('user.reissue', { user });
        openDialog(
          `Give this to ${name} alone`,
          <CopyField label="Private link" value={linkTo('token', token)} />,
        );
      },
    });
  }

  function remove(): void {
    ask({
      title: `Remove ${name}?`,
      body: <p>All their work is deleted too. This cannot be undone.</p>,
      verb: 'Remove',
      danger: true,
      act: () => client.call('user.delete', { user }),
    });
  }

  const lower = (): void => attempt(client.call('room.ask', { user, asking: false }));
  const items = [
    {
      label: 'Saved programs…',
      act: () => openDialog(`Saved by ${name}`, <SavedList user={user} />),
    },
    { label: 'New private link…', act: reissue },
    { label: 'Remove…', act: remove },
  ];
  return (
    <>
      {help && (
        <Button label={`Helped ${name}`} onClick={lower}>
          Helped
        </Button>
      )}
      <Menu label="More" groups={[items]} />
    </>
  );
}

export function Students({ room, refresh }: { room: Room; refresh: () => void }): VNode {
  const { client } = useSession();
  const own = useStore(useDesk().debuggee)?.id;
  const students = useLive(
    ['room'],
    async () => (await client.call('room.status', { room: room.room })).students.sort(byNeed),
    [room.room],
  );

  function showButton(vm: string, text: string, label?: string): VNode {
    const shown = room.shown === vm;
    const toggle = (): Promise<void> =>
      client.call('room.show', { room: room.room, vm: shown ? undefined : vm }).then(refresh);
    return (
      <Button
        look={label ? 'quiet' : undefined}
        label={label}
        pressed={shown}
        onClick={() => attempt(toggle)}
      >
        {text}
      </Button>
    );
  }

  const stop = (): void => attempt(client.call('room.show', { room: room.room }).then(refresh));
  const tools = (
    <>
      {room.shown && (
        <Button look="quiet" onClick={stop}>
          Stop showing
        </Button>
      )}
      {own && showButton(own, 'Show my debugger to all')}
    </>
  );
  return (
    <Card title="Students" about={students.value && summary(students.value)} tools={tools}>
      <Table
        rows={students}
        rowKey={({ user }) => user}
        empty="Nobody has joined yet. Give your class the join link."
        search={{ label: 'Find by name, program or status, such as “faulted”', words: wordsOf }}
        columns={{
          Name: ({ name }) => <strong>{name}</strong>,
          Status: ({ online, help }) =>
            help ? (
              <>
                <Badge status="needs_help" tone="warn" />
                <p>{help.message}</p>
              </>
            ) : (
              <Badge status={online ? 'online' : 'away'} />
            ),
          'Working on': ({ name, vms }) =>
            vms.map((vm) => (
              <div key={vm.vm} class="row">
                <a href={href('vm', vm.vm)}>{vmTitle(vm)}</a>
                <Badge status={vm.status} />
                {showButton(vm.vm, 'Show to all', `Show to all: ${vmTitle(vm)} of ${name}`)}
              </div>
            )),
        }}
        actions={(student) => <Actions student={student} />}
      />
    </Card>
  );
}
