import type { VNode } from 'preact';

import type { Params } from '../../../clients/js/src/index.ts';
import { linkTo } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { openDialog } from '../ui/dialog.tsx';
import { CopyField, Field, Form } from '../ui/form.tsx';
import { attempt } from '../ui/notices.tsx';

type Grant = Params<'vm.share'>['access'];

const GRANTS: [Grant, string][] = [
  ['watch', 'Watch'],
  ['control', 'Control'],
];

function Sharing({ vm }: { vm: string }): VNode {
  const { client } = useSession();
  const info = useLive(['vms'], () => client.call('vm.info', { vm }));
  const share = (user: string, access: Grant): Promise<void> =>
    client.call('vm.share', { vm, user, access }).then(info.refresh);

  return (
    <>
      <CopyField label="Link, for those you share it with" value={linkTo('vm', vm)} />
      {!!info.value?.shares?.length && (
        <ul class="rows" aria-label="Shared with">
          {info.value.shares.map(({ user, name, access }) => (
            <li key={user} class="row">
              <span class="grow clipped">{name}</span>
              <span class="muted">can {access}</span>
              <IconButton
                icon="close"
                label={`Stop sharing with ${name}`}
                onClick={() => attempt(share(user, 'none'))}
              />
            </li>
          ))}
        </ul>
      )}
      <Form
        onSubmit={(field) => share(field('user'), field('access') as Grant)}
        buttons={
          <Button submit look="primary">
            Share
          </Button>
        }
      >
        <Field
          name="user"
          label="Share with"
          hint="The name of somebody in your room, or a user's id"
        />
        <Field name="access" label="They can" choices={GRANTS} />
      </Form>
    </>
  );
}

export function askToShare(vm: string): void {
  openDialog('Share this VM', <Sharing vm={vm} />);
}
