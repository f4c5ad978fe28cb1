// What is around every page once the user is in.
import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

import { type Desk, DeskContext } from '../bench/desk.ts';
import { openOnDesk } from '../debugger/file-menu.tsx';
import { Showing } from '../room/student-tools.tsx';
import { href, route } from '../session/route.ts';
import { SessionContext } from '../session/session.ts';
import { Dialogs } from '../ui/dialog.tsx';
import { attempt } from '../ui/notices.tsx';
import { Banner, Page } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';
import { Header } from './header.tsx';
import { PAGES } from './pages.ts';

function NoSuchPage(): VNode {
  return (
    <Page title="There is no such page" about="Check the link that brought you here.">
      <a href={href()}>Go to the debugger</a>
    </Page>
  );
}

export function Shell({ desk }: { desk: Desk }): VNode {
  const { page, argument } = useStore(route);
  const link = useStore(desk.session.link);
  const [dropping, setDropping] = useState(false);
  const View = PAGES.find(({ name }) => name === page)?.View ?? NoSuchPage;

  // Somebody who only follows a link to another VM or page gets no VM of their own.
  useLayoutEffect(() => {
    if (page === '') attempt(desk.start());
  }, [page === '']);

  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    setDropping(event.type === 'dragover');
    if (event.type === 'drop') attempt(openOnDesk(desk, [...event.dataTransfer.files]));
  }

  return (
    <SessionContext.Provider value={desk.session}>
      <DeskContext.Provider value={desk}>
        <div class="shell" onDragOver={onDrag} onDrop={onDrag}>
          <Header />
          <div aria-live="assertive">
            {desk.session.identity.role === 'student' && <Showing />}
            {link === 'reconnecting' && (
              <Banner tone="warn">
                The connection dropped. Reconnecting… You can go on typing: your draft is kept.
              </Banner>
            )}
          </div>
          <View argument={argument} />
          {dropping && (
            <div class="drop-target" onDragLeave={onDrag}>
              Drop files to open them
            </div>
          )}
        </div>
        <Dialogs />
      </DeskContext.Provider>
    </SessionContext.Provider>
  );
}
