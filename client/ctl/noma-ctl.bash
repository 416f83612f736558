#!/usr/bin/env bash
# Completion for noma-ctl. Commands and flags come from its --help, and cells from its server.

_noma_ctl() {
  local program=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]}
  local commands command='' connection=() arguments=0 words choices='' i
  commands=$("$program" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]\{1,\}\) .*/\1/p')

  # COMP_WORDS would cut an address at its colon.
  read -ra words <<<"${COMP_LINE:0:COMP_POINT}"
  [[ ${COMP_LINE:COMP_POINT-1:1} == ' ' ]] || unset 'words[-1]'
  COMPREPLY=()
  for ((i = 1; i < ${#words[@]}; i++)); do
    case ${words[i]} in
      --tls | --server=* | --tls-*=* | --token-file=* | --config=*) connection+=("${words[i]}") ;;
      --json | --nr | --half-slots | --*=*) ;;
      --*)
        ((++i < ${#words[@]})) || return 0 # A flag's value: the shell offers files.
        case ${words[i - 1]} in
          --server | --tls-* | --token-file | --config) connection+=("${words[@]:i-1:2}") ;;
        esac
        ;;
      *) if [[ -z $command ]]; then command=${words[i]}; else ((++arguments)); fi ;;
    esac
  done

  if [[ $current == -* ]]; then
    choices=$("$program" ${command:+"$command"} --help 2>/dev/null |
      sed -n 's/^  \(-[a-z],\)\{0,1\}\(--[a-z-]*\).*/\2/p' | sort -u)
  elif [[ -z $command ]]; then
    choices=$commands
  elif ((arguments == 0)) && [[ ! $command =~ ^(list|create|import|web|completion)$ ]]; then
    choices=$("$program" list "${connection[@]}" --timeout-seconds 2 2>/dev/null |
      sed -n '2,$s/^\([A-Za-z0-9._-]*\) .*/\1/p')
  fi
  for i in $choices; do
    [[ $i != "$current"* ]] || COMPREPLY+=("$i")
  done
}

complete -o default -F _noma_ctl noma-ctl
