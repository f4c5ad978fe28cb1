// The starter files of a room.
import type { VNode } from 'preact';

import type { Room } from '../../../clients/js/src/index.ts';
import { useDesk } from '../bench/desk.ts';
import { openedProject } from '../bench/files.ts';
import { wireFiles } from '../bench/project.ts';
import { openProject } from '../lists/files.tsx';
import { useLive } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { Field } from '../ui/form.tsx';
import { moment } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Card, Table } from '../ui/page.tsx';

export function Handouts({ room: { room }, teaching }: { room: Room; teaching: boolean }): VNode {
  const desk = useDesk();
  const { client } = desk.session;
  const list = useLive(
    ['room'],
    async () => (await client.call('room.handouts', { room })).programs,
    [room],
  );

  function handOut(): void {
    const { name, isa, files } = desk.project.value;
    const hint = `From your debugger: ${files.map((file) => file.name).join(', ')}`;
    ask({
      title: 'Hand out your program',
      verb: 'Hand out',
      body: <Field name="name" label="Name" hint={hint} initial={name} />,
      act: (field) =>
        client
          .call('room.hand_out', { room, name: field('name'), isa, files: wireFiles({ files }) })
          .then(list.refresh),
    });
  }

  const open = async (name: string): Promise<void> =>
    openProject(desk, openedProject(await client.call('room.handout', { room, name })));
  const takeBack = (name: string): Promise<void> =>
    client.call('room.take_back', { room, name }).then(list.refresh);

  return (
    <Card
      title="Handouts"
      about="Starter files. Everybody opens a copy of their own."
      tools={teaching && <Button onClick={handOut}>Hand out my program</Button>}
    >
      <Table
        rows={list}
        rowKey={({ name }) => name}
        empty="Nothing has been handed out."
        columns={{
          Program: ({ name, isa, saved }) => (
            <>
              <strong>{name}</strong> <span class="muted">{desk.session.machine(isa).title}</span>
              <p class="muted">{moment(saved)}</p>
            </>
          ),
        }}
        actions={({ name }) => (
          <>
            {teaching && (
              <Button
                look="quiet"
                label={`Take back ${name}`}
                onClick={() => attempt(takeBack(name))}
              >
                Take back
              </Button>
            )}
            <Button label={`Open ${name}`} onClick={() => attempt(open(name))}>
              Open
            </Button>
          </>
        )}
      />
    </Card>
  );
}
