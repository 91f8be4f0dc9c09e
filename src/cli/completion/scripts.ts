// Each script passes the words to `falsa complete` as they are, and never evaluates them.

import type { SHELLS } from "../tree/commands.ts";

const BASH = `# bash completion for falsa
_falsa() {
  local words=() at line typed=$2
  # bash splits words at = and :, and replaces only what follows.
  for ((at = 1; at <= COMP_CWORD; at++)); do
    if ((at > 1)) && [[ \${COMP_WORDS[at]} == [=:] || \${COMP_WORDS[at - 1]} == [=:] ]]; then
      words[\${#words[@]} - 1]+=\${COMP_WORDS[at]}
    else
      words+=("\${COMP_WORDS[at]}")
    fi
  done
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      # bash 3, as on macOS, has no compopt.
      :16) compopt -o dirnames 2>/dev/null || IFS=$'\\n' read -r -d '' -a COMPREPLY < <(compgen -d -- "$typed") ;;
      :*) ;;
      *) COMPREPLY+=("\${line%%$'\\t'*}") ;;
    esac
  done < <(falsa complete -- "\${words[@]}" 2>/dev/null)
  return 0
}
complete -F _falsa falsa
`;

const ZSH = `#compdef falsa
_falsa() {
  local -a lines candidates
  local line
  lines=("\${(@f)$(falsa complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)}")
  compset -P 1 '-*='
  if [[ $lines[-1] == :16 ]]; then
    _files -/
    return
  fi
  for line in $lines[1,-2]; do
    candidates+=("\${\${line/$'\\t'/:}%:}")
  done
  _describe falsa candidates -M 'm:{a-zA-Z}={A-Za-z}'
}
# It is either loaded from fpath to complete a word, or sourced.
if [[ $funcstack[1] == _falsa ]]; then _falsa "$@"; else compdef _falsa falsa; fi
`;

const FISH = `# fish completion for falsa
function __falsa_complete
    set -l earlier (commandline -opc)
    set -l typed (commandline -ct)
    set -l flag (string match -r -- '^-[^=]*=' "$typed")
    set -l lines (falsa complete -- $earlier[2..-1] "$typed" 2>/dev/null)
    if test "$lines[-1]" = :16
        set lines (__fish_complete_directories (string replace -r -- '^-[^=]*=' '' "$typed")) :16
    end
    set -e lines[-1]
    for line in $lines
        printf '%s%s\\n' "$flag" $line
    end
end
complete -c falsa -e
complete -c falsa -f -a '(__falsa_complete)'
`;

export const SCRIPTS: Record<typeof SHELLS[number], string> = { bash: BASH, zsh: ZSH, fish: FISH };
