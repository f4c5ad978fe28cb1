import type { VNode } from 'preact';

import { Hand } from '../room/student-tools.tsx';
import { href, route } from '../session/route.ts';
import { useSession } from '../session/session.ts';
import { IconButton } from '../ui/button.tsx';
import { useStore } from '../ui/store.ts';
import { theme, toggleTheme } from '../ui/theme.ts';
import { AccountMenu } from './account.tsx';
import { showHelp } from './help.tsx';
import { PAGES } from './pages.ts';

export function Brand(): VNode {
  return (
    <span class="brand">
      <img src="icon.svg" alt="" />
      Mote
    </span>
  );
}

/** The header and the toolbar are some twenty stops of the Tab key. */
function skipToContent(): void {
  const places = ['main .cm-content', 'main [role=tabpanel]', 'main :is(a, button, input)'];
  const found = places.map((selector) => document.querySelector<HTMLElement>(selector));
  found.find(Boolean)?.focus();
}

export function Header(): VNode {
  const { identity } = useSession();
  const { page } = useStore(route);
  const other = useStore(theme) === 'dark' ? 'Light' : 'Dark';
  return (
    <header class="header">
      <button type="button" class="button primary skip" onClick={skipToContent}>
        Skip to the content
      </button>
      <Brand />
      <nav class="grow">
        {PAGES.map(({ name, title }) => {
          const text = title?.(identity);
          return (
            text && (
              <a href={href(name)} aria-current={name === page ? 'page' : undefined}>
                {text}
              </a>
            )
          );
        })}
      </nav>
      {identity.role === 'student' && <Hand />}
      <IconButton icon="help" label="Help and keys" onClick={showHelp} />
      <IconButton icon="theme" label={`${other} theme`} onClick={toggleTheme} />
      <AccountMenu />
    </header>
  );
}
