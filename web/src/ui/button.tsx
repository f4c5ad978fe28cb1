import type { ComponentChildren, VNode } from 'preact';

import { classes } from './format.ts';
import { Icon, type IconName } from './icon.tsx';

interface Common {
  onClick?: () => void;
  /** It keeps the keyboard's focus, which a natively disabled button would drop. */
  disabled?: boolean;
  pressed?: boolean;
  title?: string;
}

interface Props extends Common {
  children?: ComponentChildren;
  icon?: IconName;
  look?: 'primary' | 'quiet' | 'danger';
  /** For screen readers, where the text alone does not say enough. */
  label?: string;
  submit?: boolean;
}

export function Button(props: Props): VNode {
  const { children, icon, look, disabled } = props;
  return (
    <button
      type={props.submit && !disabled ? 'submit' : 'button'}
      class={classes('button', look, children === undefined && 'square')}
      title={props.title}
      aria-label={props.label}
      aria-disabled={disabled}
      aria-pressed={props.pressed}
      onClick={disabled ? undefined : props.onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton(props: Common & { icon: IconName; label: string }): VNode {
  return <Button look="quiet" title={props.label} {...props} />;
}
