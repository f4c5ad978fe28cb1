// The boxes that the debugger is made of.
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

import { classes } from './format.ts';
import { moveFocus } from './keys.ts';

interface PanelProps {
  title: string;
  class?: string;
  children: ComponentChildren;
}

export function Panel({ title, class: extra, children }: PanelProps): VNode {
  return (
    <section class={classes('panel', extra)} aria-label={title}>
      <div class="panel-head">
        <h2>{title}</h2>
      </div>
      <div class="panel-body" tabIndex={0}>
        {children}
      </div>
    </section>
  );
}

export interface Tab {
  title: string;
  badge?: number;
  body?: ComponentChildren;
}

interface TabPanelProps {
  label: string;
  class?: string;
  tabs: (Tab | false)[];
  /** With these two, the parent decides which tab is in front. */
  chosen?: string;
  onChoose?: (title: string) => void;
  tools?: ComponentChildren;
  /** Shown under every tab, in place of the tabs' own bodies. */
  children?: ComponentChildren;
}

export function TabPanel(props: TabPanelProps): VNode {
  const [own, setOwn] = useState('');
  const { label, chosen = own, onChoose = setOwn } = props;
  const tabs = props.tabs.filter((tab) => tab !== false);
  const front = tabs.find(({ title }) => title === chosen) ?? tabs[0];

  function onKeyDown(event: KeyboardEvent): void {
    moveFocus(event, '[role=tab]', { ArrowRight: 1, ArrowLeft: -1 })?.click();
  }

  return (
    <section class={classes('panel', props.class)} aria-label={label}>
      <div class="panel-head">
        <div role="tablist" aria-label={label} onKeyDown={onKeyDown}>
          {tabs.map((tab) => (
            <button
              key={tab.title}
              type="button"
              role="tab"
              aria-selected={tab === front}
              tabIndex={tab === front ? 0 : -1}
              onClick={() => onChoose(tab.title)}
            >
              {tab.title}
              {!!tab.badge && <span class="count">{tab.badge}</span>}
            </button>
          ))}
        </div>
        {props.tools}
      </div>
      <div class="panel-body" role="tabpanel" aria-label={front?.title} tabIndex={0}>
        {props.children ?? front?.body}
      </div>
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}
