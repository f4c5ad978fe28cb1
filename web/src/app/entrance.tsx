// The pages before the user is in.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

import { Button } from '../ui/button.tsx';
import { Field, Form } from '../ui/form.tsx';
import { Brand } from './header.tsx';

const MAX_LINK = 2048;

function Entrance({ title, children }: { title: string; children: ComponentChildren }): VNode {
  const main = useRef<HTMLElement>(null);
  useLayoutEffect(() => main.current?.querySelector('input')?.focus(), []);
  return (
    <main class="entrance card stack" ref={main}>
      <Brand />
      <h1>{title}</h1>
      {children}
    </main>
  );
}

export function LoginPage(props: { why?: string; logIn: (token: string) => Promise<void> }): VNode {
  const tokenIn = (text: string): string =>
    decodeURIComponent(/token=([^&]*)/.exec(text)?.[1] ?? text);
  return (
    <Entrance title="Log in">
      {props.why && <p class="problem">{props.why}</p>}
      <Form
        onSubmit={async (field) => props.logIn(tokenIn(field('link')))}
        buttons={
          <Button submit look="primary">
            Log in
          </Button>
        }
      >
        <Field
          name="link"
          label="Your private link or token"
          hint="Your teacher can give you a new one. An administrator's is in admin.token, in the server's state folder."
          maxLength={MAX_LINK}
        />
      </Form>
    </Entrance>
  );
}

interface JoinProps {
  /** Who this browser is logged in as already. */
  known?: string;
  join: (name: string) => Promise<void>;
  stay: () => void;
}

export function JoinPage({ known, join, stay }: JoinProps): VNode {
  const buttons = (
    <>
      {known && <Button onClick={stay}>Go on as {known}</Button>}
      <Button submit look="primary">
        Join
      </Button>
    </>
  );
  return (
    <Entrance title="Join your class">
      <Form onSubmit={(field) => join(field('name'))} buttons={buttons}>
        <Field
          name="name"
          label="Your name"
          hint="Your teacher sees it. If you have joined before, open your private link instead."
        />
      </Form>
    </Entrance>
  );
}

export function UnreachablePage({ why }: { why: string }): VNode {
  return (
    <Entrance title="The server cannot be reached">
      <p>{why}</p>
      <p class="muted">
        If this goes on, ask your administrator whether the proxy passes WebSockets.
      </p>
      <div class="buttons">
        <Button look="primary" onClick={() => location.reload()}>
          Try again
        </Button>
      </div>
    </Entrance>
  );
}
