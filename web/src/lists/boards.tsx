import type { VNode } from 'preact';

import type { Board } from '../../../clients/js/src/index.ts';
import { useDesk } from '../bench/desk.ts';
import { chooseMachine } from '../bench/opening.ts';
import { go } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { sentence } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Badge, Card, Page, Table } from '../ui/page.tsx';

export function BoardsPage(): VNode {
  const { machines, identity, client } = useSession();
  const desk = useDesk();
  const boards = useLive(['boards'], async () => (await client.call('board.list')).boards);
  const titles = (board: Board): string[] =>
    machines.filter(({ name }) => board.machines.includes(name)).map(({ title }) => title);

  async function use({ name, machines: [first = '', ...rest] }: Board): Promise<void> {
    go();
    if (![first, ...rest].includes(desk.project.value.isa)) await chooseMachine(desk, first);
    await desk.runOn(name);
  }

  function actions(board: Board): VNode | false {
    const { name, status, holder } = board;
    if (status === 'set_aside' && identity.role === 'admin') {
      return (
        <Button
          label={`Check ${name}`}
          onClick={() => attempt(client.call('board.check', { name }))}
        >
          Check
        </Button>
      );
    }
    return (
      status === 'ready' &&
      !holder && (
        <Button label={`Use ${name}`} onClick={() => attempt(use(board))}>
          Use
        </Button>
      )
    );
  }

  return (
    <Page title="Boards" about="The same debugger works on a board as on the simulator.">
      <Card title="Attached to this server">
        <Table
          rows={boards}
          rowKey={(board) => board.name}
          empty="There are none. An administrator can attach one with mote, or in the server's configuration."
          columns={{
            Board: (board) => (
              <>
                <strong>{board.name}</strong> <span class="muted">{board.model}</span>
              </>
            ),
            Status: ({ status, holder, message }) => (
              <>
                <Badge status={status === 'ready' && holder ? 'in_use' : status} />
                {message && <p class="muted">{sentence(message)}</p>}
              </>
            ),
            Machines: (board) => titles(board).join(', '),
            Tags: (board) => board.tags.join(', '),
            'Held by': ({ holder }) => holder && (holder.name ?? 'Somebody else'),
            Waiting: (board) => board.waiting || '',
          }}
          actions={actions}
        />
      </Card>
    </Page>
  );
}
