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

export function Header(): VNode {
  const { identity } = useSession();
  const { page } = useStore(route);
  const other = useStore(theme) === 'dark' ? 'Light' : 'Dark';
  return (
    <header class="header">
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
