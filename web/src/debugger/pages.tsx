// The two ways into the debugger: the user's own desk, and a visit to a VM by its id.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';

import { failedWith } from '../../../clients/js/src/index.ts';
import { useDesk } from '../bench/desk.ts';
import { Visit } from '../bench/visit.ts';
import { go, href } from '../session/route.ts';
import { useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { attempt, explain } from '../ui/notices.tsx';
import { Badge, Page } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';
import { Choosers } from './choosers.tsx';
import { Debugger } from './debugger.tsx';

const GONE = 'It has ended, or it is not shared with you. Ask its owner for a new link.';

export function DeskPage(): VNode {
  const desk = useDesk();
  return (
    <Debugger bench={desk}>
      <Choosers desk={desk} />
    </Debugger>
  );
}

function Unavailable({ why }: { why: string }): VNode {
  return (
    <Page title="This VM cannot be opened" about={why}>
      <a href={href()}>Go to your own debugger</a>
    </Page>
  );
}

function Visiting({ visit }: { visit: Visit }): VNode {
  const desk = useDesk();
  const debuggee = useStore(visit.debuggee);
  const info = useStore(debuggee?.info);
  if (!debuggee || !info) return <Unavailable why={GONE} />;

  function copy(): void {
    go();
    attempt(desk.open({ ...visit.project.value, unsaved: true }));
  }

  return (
    <Debugger bench={visit}>
      <span class="clipped">
        <strong>{info.owner_name}</strong> · {debuggee.machine.title}
        {info.board && ` on ${info.board}`}
      </span>
      <Badge status={debuggee.controllable ? 'in_control' : 'watching'} tone="info" />
      <Button
        icon="copy"
        title="Open these sources in your own debugger"
        disabled={visit.project.value.files.length === 0}
        onClick={copy}
      >
        Take a copy
      </Button>
    </Debugger>
  );
}

function VisitPage({ vm }: { vm: string }): VNode {
  const session = useSession();
  const [outcome, setOutcome] = useState<Visit | string>();
  useEffect(() => {
    const opening = Visit.open(session, vm).catch((error: unknown) =>
      failedWith(error, 'not_found') ? GONE : explain(error),
    );
    void opening.then(setOutcome);
    return () => void opening.then((visit) => visit instanceof Visit && visit.close());
  }, []);

  if (!outcome) return <Page title="Opening the VM…" />;
  return outcome instanceof Visit ? <Visiting visit={outcome} /> : <Unavailable why={outcome} />;
}

export function VmPage({ argument: vm }: { argument: string }): VNode | null {
  const own = useStore(useDesk().debuggee)?.id === vm;
  useEffect(() => {
    if (own) location.replace(href());
  }, [own]);
  return own ? null : <VisitPage key={vm} vm={vm} />;
}
