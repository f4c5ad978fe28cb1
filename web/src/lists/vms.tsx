import type { VNode } from 'preact';

import type { Vm } from '../../../clients/js/src/index.ts';
import { useDesk } from '../bench/desk.ts';
import { askToShare } from '../debugger/share.tsx';
import { go, href } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask } from '../ui/dialog.tsx';
import { count } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Badge, Card, Page, Table } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';

export function vmTitle({ program, name }: Vm): string {
  return program || name || 'No program';
}

function Actions({ vm }: { vm: Vm }): VNode {
  const { client } = useSession();
  const title = vmTitle(vm);

  async function fork(): Promise<void> {
    go('vm', (await client.call('vm.fork', { vm: vm.vm, name: 'Copy' })).vm);
  }

  function end(): void {
    ask({
      title: 'End this VM?',
      body: <p>The VM running {title} loses its state and history. Drafts and saved files stay.</p>,
      verb: 'End VM',
      danger: true,
      act: () => client.call('vm.destroy', { vm: vm.vm }),
    });
  }

  return (
    <>
      {vm.capabilities.includes('snapshots') && (
        <Button
          look="quiet"
          label={`Fork ${title}`}
          title="Make a paused copy of your own"
          onClick={() => attempt(fork)}
        >
          Fork
        </Button>
      )}
      {vm.access === 'owner' && (
        <>
          <Button look="quiet" label={`Share ${title}`} onClick={() => askToShare(vm.vm)}>
            Share
          </Button>
          <Button look="quiet" label={`End ${title}`} onClick={end}>
            End
          </Button>
        </>
      )}
    </>
  );
}

export function VmsPage(): VNode {
  const session = useSession();
  const own = useStore(useDesk().debuggee)?.id;
  const all = session.identity.role !== 'student';
  const vms = useLive(['vms'], async (client) => (await client.call('vm.list', { all })).vms);
  return (
    <Page title="VMs" about="Yours, and those that you may watch or control.">
      <Card title="On this server">
        <Table
          rows={vms}
          rowKey={(vm) => vm.vm}
          empty="There are none. The debugger makes one when you press Run."
          search={{
            label: 'Find by program, status, board or owner',
            words: (vm) => [vm.program, vm.name, vm.status, vm.board, vm.owner_name],
          }}
          columns={{
            Program: (vm) => (
              <>
                <a href={href('vm', vm.vm)}>{vmTitle(vm)}</a>{' '}
                <span class="muted">
                  {vm.vm === own ? 'This browser' : vm.name !== vmTitle(vm) && vm.name}
                </span>
              </>
            ),
            Status: (vm) => <Badge status={vm.status} />,
            Machine: (vm) => session.machine(vm.isa).title,
            'Runs on': (vm) => vm.board ?? 'Simulator',
            Steps: (vm) => count(vm.steps),
            Owner: (vm) => vm.owner_name,
          }}
          actions={(vm) => <Actions vm={vm} />}
        />
      </Card>
    </Page>
  );
}
