# shellcheck shell=bash
# Completion for mote. The program itself lists the choices, so they are never out of date.
_mote() {
    local words=("${COMP_WORDS[@]:1:COMP_CWORD}")
    mapfile -t COMPREPLY < <("$1" help --complete -- "${words[@]}" 2>/dev/null)
}

complete -o default -F _mote mote
