import type { Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { HELP_OF_SETTING } from '../base/setting-help.js';
import { choicesOf } from '../base/settings.js';
import { PROTOCOLS } from '../transfer/protocols.js';

function valuesOf(option: Option): readonly unknown[] {
  const name = option.attributeName();
  return (
    option.argChoices ??
    (name === 'protocol'
      ? PROTOCOLS.map((protocol) => protocol.name)
      : name in HELP_OF_SETTING
        ? choicesOf(name)
        : undefined) ??
    []
  );
}

function optionsOf(command: Command, withInner = true): Option[] {
  return [
    ...command.options,
    ...(withInner ? command.commands.flatMap((inner) => inner.options) : []),
  ].filter(({ long }) => long);
}

function wordsOf(command: Command, withInner: boolean): string {
  return [
    ...new Set([
      ...command.commands.map((inner) => inner.name()),
      ...optionsOf(command, withInner).map(({ long }) => long),
    ]),
  ].join(' ');
}

function bash(program: Command): string {
  const valued = new Map(optionsOf(program).map((option) => [option.long, valuesOf(option).join(' ')]));
  return `_rbcomm() {
  local words
  case "\${COMP_WORDS[1]}" in
${program.commands.map((command) => `    ${command.name()}) words='${wordsOf(command, true)}' ;;`).join('\n')}
    *) words='${wordsOf(program, false)}' ;;
  esac
  case "\${COMP_WORDS[COMP_CWORD-1]}" in
${[...valued].flatMap(([long, values]) => (values ? `    ${long}) words='${values}' ;;` : [])).join('\n')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _rbcomm rbcomm
`;
}

function fish(program: Command): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const lines = [program, ...program.commands].flatMap((command) => {
    const head = `complete -c rbcomm -n ${command === program ? '__fish_use_subcommand' : quoted(`__fish_seen_subcommand_from ${command.name()}`)}`;
    const argument = (option: Option): string =>
      valuesOf(option).length > 0
        ? ` -x -a ${quoted(valuesOf(option).join(' '))}`
        : option.required
          ? ' -r'
          : '';
    return [
      ...command.commands.map((inner) => `${head} -a ${inner.name()} -d ${quoted(inner.description())}`),
      ...optionsOf(command, command !== program).map(
        (option) => `${head} -l ${option.name()}${argument(option)} -d ${quoted(option.description)}`,
      ),
    ];
  });
  return `${lines.join('\n')}\n`;
}

export function completions(program: Command, shell: string): number {
  if (!['bash', 'zsh', 'fish'].includes(shell))
    throw new UsageError(`There are no completions for ${shell}; give bash, zsh or fish.`);
  process.stdout.write(
    shell === 'fish'
      ? fish(program)
      : (shell === 'zsh' ? 'autoload -U +X bashcompinit && bashcompinit\n' : '') + bash(program),
  );
  return 0;
}
