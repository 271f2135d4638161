import { Command, CommanderError, Option } from 'commander';
import { programVersion } from '../base/packages.js';
import { HELP_OF_SETTING } from '../base/setting-help.js';
import { choicesOf, settingName } from '../base/settings.js';
import { environmentOptions, SETTING_OPTIONS, withRbcommOptions } from './options.js';

type SettingOption = keyof typeof SETTING_OPTIONS;

const EXAMPLES = `
TARGET is a serial device, COM3, telnet://HOST, ssh://USER@HOST, tcp://HOST:PORT,
rfc2217://HOST:PORT, exec:COMMAND or a WinQVT .VT file. ENTRIES are numbers (1,4-6)
or a name from the dialing directory. With neither, the directory opens.

Examples:
  rbcomm /dev/ttyUSB0 --baud 9600 --log boot.log --timestamps clock
  rbcomm telnet://bbs.example.com --emulation bbs
  rbcomm 1,4-6 --link /dev/ttyS0
  rbcomm send --link /dev/ttyUSB0 --protocol ymodem u-boot.img
  rbcomm run login.mac --link ssh://me@example.com
  rbcomm render art.ans --format ansi

In the terminal, F1 is help, Alt-K lists every command and Alt-X exits.
Ctrl-] and then a letter does the same as Alt.`;

function withSettings(command: Command, keys: readonly SettingOption[]): Command {
  for (const key of keys) {
    const choices = choicesOf(key)?.join(', ');
    command.option(
      `--${settingName(key)} <${SETTING_OPTIONS[key]}>`,
      HELP_OF_SETTING[key].replace(/^./, (first) => first.toLowerCase()) + (choices ? `: ${choices}` : ''),
    );
  }
  return command;
}

function withFiles(command: Command): Command {
  return command
    .option('-D <DIR>', 'the folder of settings, directory and macros')
    .option('-N <FILE>', 'the dialing directory');
}

function withLink(command: Command, keys: readonly SettingOption[]): Command {
  command
    .option('--link <TARGET>', 'what to connect to; with ENTRIES, the modem')
    .option('--wait', 'wait for a port that is not there yet')
    .option('-C <N>', 'use the port COM<N>')
    .option('-P <PARM>', 'speed, parity, data bits, stop bits and flow, as in 19200N81H');
  return withFiles(withSettings(command, keys)).option(
    '--set <NAME=VALUE>',
    'any setting, for this run',
    (value, earlier: string[] = []) => [...earlier, value],
  );
}

function withTerminal(command: Command): Command {
  return withLink(command, Object.keys(SETTING_OPTIONS) as SettingOption[])
    .option('--log <FILE>', 'add what is received to a file')
    .option('-M <FILE>', 'the macro file');
}

/** Is given the work of the command that is chosen. */
type Run = (work: Promise<number>) => void;

function describeTerminal(run: Run): Command {
  const program = new Command('rbcomm')
    .exitOverride()
    .enablePositionalOptions()
    .configureOutput({
      outputError: (text, write) =>
        write(text.replace(/^error: (.)/, (_, first: string) => first.toUpperCase())),
    });
  program
    .description('A comm program for serial ports, modems, telnet and SSH.')
    .option('-V, --version', 'print the version')
    .on('option:version', () => {
      console.log(programVersion());
      throw new CommanderError(0, 'commander.version', '');
    })
    .addHelpText('after', EXAMPLES);
  withTerminal(program.argument('[TARGET|ENTRIES]'))
    .option('--hex', 'start in the hex view')
    .option('-B, --plain', 'line by line, without a screen')
    .action((target, options) =>
      run(import('./terminal.js').then(({ terminal }) => terminal(target, options))),
    );

  return program;
}

/** Every command and option. */
export function describeProgram(run: Run): Command {
  const program = describeTerminal(run);
  const transferOptions = [
    'baud',
    'flow',
    'dtr',
    'rts',
    'charDelayMs',
    'lineDelayMs',
    'pacePrompt',
    'sendNewline',
  ] as const;
  const transfer = (usage: string, description: string): Command =>
    withLink(program.command(usage).description(description), transferOptions)
      .option(
        '--protocol <P>',
        'zmodem, xmodem, xmodem-1k, ymodem, ymodem-g, kermit, ascii and others',
        'zmodem',
      )
      .option('--resume', 'continue an interrupted Zmodem transfer');
  transfer('send <FILE...>', 'send files; without --link, on standard input and output')
    .option('--delete', 'delete each file once the receiver has confirmed it')
    .action((files, options) => run(import('./transfer.js').then(({ send }) => send(files, options))));
  transfer('receive [NAME]', 'receive files')
    .option('--dir <DIR>', 'where to put them')
    .option('--overwrite', 'replace files of the same name')
    .action((name, options) => run(import('./transfer.js').then(({ receive }) => receive(name, options))));

  const dialect = (): Option =>
    new Option('--dialect <D>', 'the language, if not the one that it looks like').choices([
      'rbcomm',
      'commo',
      'kermit',
      'winqvt',
    ]);
  withTerminal(program.command('run <SCRIPT>').description('run a macro file without a screen'))
    .option('--start <KEY_OR_LABEL>', 'where to begin')
    .addOption(dialect())
    .action((script, options) => run(import('./run.js').then(({ runScript }) => runScript(script, options))));
  withFiles(program.command('compile <FILE...>').description('check macro files and write each as a .RBM'))
    .addOption(dialect())
    .action((files, options) =>
      run(import('./compile.js').then(({ compileFiles }) => compileFiles(files, options))),
    );
  withFiles(program.command('decompile <FILE>').description('print the source of a .RBM')).action((file) =>
    run(import('./compile.js').then(({ decompile }) => decompile(file))),
  );

  withFiles(
    withSettings(
      program.command('render <FILE>').description('show a file through the emulator; - is standard input'),
      ['emulation', 'encoding', 'receiveNewline'],
    ),
  )
    .option('--size <COLSxROWS>', 'the size of the terminal (default: 80x25)')
    .option('--screen', "only the final screen's rows")
    .addOption(
      new Option('--format <F>', 'the form of the output')
        .choices(['text', 'json', 'ansi', 'html'])
        .default('text'),
    )
    .action((file, options) => run(import('./render.js').then(({ render }) => render(file, options))));

  const dir = program.command('dir').description('list, import, export or edit the dialing directory');
  const dirCommand = (usage: string, description: string): Command =>
    withFiles(dir.command(usage).description(description));
  withFiles(dir.enablePositionalOptions());
  const directory = (): Promise<typeof import('./dir.js')> => import('./dir.js');
  dirCommand('list [FILE]', 'print the entries')
    .option('--json', 'as JSON')
    .action((file, options) =>
      run(directory().then(({ list }) => list(file, { ...dir.opts(), ...options }))),
    );
  dirCommand('import <FILE>', 'add the entries of a .DIR, .FON, .lst, .VT or phone book').action(
    (file, options) =>
      run(directory().then(({ importFile }) => importFile(file, { ...dir.opts(), ...options }))),
  );
  dirCommand('export <FILE>', "write the entries as RBcomm's .DIR")
    .option('--overwrite', 'replace the file if it exists')
    .action((file, options) =>
      run(directory().then(({ exportFile }) => exportFile(file, { ...dir.opts(), ...options }))),
    );
  dirCommand('edit', 'open the directory window').action((options) =>
    run(import('./terminal.js').then(({ editDirectory }) => editDirectory({ ...dir.opts(), ...options }))),
  );

  withFiles(program.command('config').description('edit the settings'))
    .option('--list', 'print every setting')
    .option('--import <FILE>', 'take settings from a COMMO.SET or QVT.INI')
    .option('--set <NAME=VALUE...>', 'store settings')
    .action((options) => run(import('./config.js').then(({ config }) => config(options))));
  withFiles(program.command('ports').description('list the serial ports'))
    .option('--json', 'as JSON')
    .action((options) => run(import('./ports.js').then(({ ports }) => ports(options))));
  program.command('kermit').description("Kermit's prompt, server and flags; -h lists them");
  program.command('dsz').description('take the command line of DSZ or GSZ');
  program.command('superk').description('take the command line of SuperK');
  program
    .command('completions <SHELL>')
    .description('print completions for bash, zsh or fish')
    .action((shell) =>
      run(import('./completions.js').then(({ completions }) => completions(program, shell))),
    );
  return program;
}

export async function runCommandLine(args: string[]): Promise<number> {
  let work = Promise.resolve(0);
  // A first word with a slash or colon is no command, and describing them all would slow the start.
  const isTarget = /^[^-]*[/:]/.test(args[0] ?? '') && !args.some((word) => /^(-h|--help)$/.test(word));
  const program = (isTarget ? describeTerminal : describeProgram)((chosen) => void (work = chosen));
  // Options such as -Ddir may come before the command's name, and the variable RBCOMM comes before them all.
  const at = args.findIndex((word) => !/^-[a-z]./i.test(word));
  const command = program.commands.find((known) => known.name() === args[at]);
  const takes = (word: string): boolean =>
    !command || command.options.some(({ short }) => short === word.slice(0, 2).toUpperCase());
  const words = [...environmentOptions().filter(takes), ...args.filter((_, n) => !command || n !== at)];
  try {
    program.parse([...(command ? [command.name()] : []), ...withRbcommOptions(words)], { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    throw error;
  }
  return work;
}
