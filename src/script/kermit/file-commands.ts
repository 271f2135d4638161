// Kermit's commands that move or manage files, here and on a server.
import { rmSync, writeFileSync } from 'node:fs';
import { attempt, Failure } from '../../base/errors.js';
import { describeFiles, describeSpace, matchingFiles } from '../../base/file-specs.js';
import { localPath } from '../../base/paths.js';
import { shellWords } from '../../base/shell.js';
import { readTextFile } from '../../base/text-file.js';
import type { ServerCommand, TransferRequest } from '../host.js';
import type { Routine } from '../scheduler.js';
import { type Action, type Command, command, required, unwrapped, values, wordsIn } from './command.js';
import type { Kermit } from './interpreter.js';
import { showStatistics } from './set-commands.js';

const TYPE_LIMIT = 16 << 20;

function* transfer(kermit: Kermit, direction: 'send' | 'receive', request: TransferRequest): Routine {
  const { engine, transferRequest } = kermit;
  if (direction === 'send' && !kermit.isLocal) transferRequest.kermit!.delayMs = kermit.delaySeconds * 1000;
  kermit.conclude(yield* engine.do(engine.commands[direction]({ ...transferRequest, ...request })));
  if (kermit.popUpText !== undefined) showStatistics(kermit);
}

function* askServer(kermit: Kermit, request: ServerCommand, saveAs = ''): Routine {
  const { engine } = kermit;
  const text = yield* engine.do(
    engine.commands.askServer(request, { ...kermit.transferRequest, files: saveAs ? [saveAs] : undefined }),
  );
  kermit.conclude(text !== undefined);
  if (text) kermit.print(text);
  else if (kermit.popUpText !== undefined && (request.type === 'R' || text === undefined))
    showStatistics(kermit);
}

/** A generic command. `prompts` ask for the arguments that are not on the line. */
function generic(letter: string, ...prompts: string[]): Action {
  return function* (kermit, rest) {
    const args = prompts.length > 1 ? wordsIn(rest) : [unwrapped(rest)].filter(Boolean);
    for (const prompt of prompts.slice(args.length))
      args.push(yield* kermit.ask(prompt, prompt === 'Password' ? 'secret' : undefined));
    yield* askServer(kermit, { type: 'G', letter, args });
  };
}

function filesIn(spec: string): string[] {
  const files = matchingFiles(required(spec, 'a file name'));
  if (files.length === 0) throw new Failure(`No file matches ${spec}.`);
  return files;
}

function* run(kermit: Kermit, rest: string): Routine {
  const { engine } = kermit;
  kermit.conclude(
    (yield* engine.do(rest ? engine.commands.run(shellWords(rest), 'pause') : engine.commands.shell())) === 0,
  );
}

const LOCAL: Command[] = [
  command('cwd cd set-path', 'change folder', ({ startFolder }, rest) =>
    attempt(`change to ${rest}`, () => process.chdir(rest ? localPath(unwrapped(rest)) : startFolder)),
  ),
  command('pwd', 'show the folder', (kermit) => kermit.print(process.cwd())),
  command('delete erase', 'delete files', (kermit, rest) => {
    for (const path of filesIn(rest))
      attempt(`delete ${path}`, () => (rmSync(path), kermit.print(`Deleted ${path}`)));
  }),
  command('directory', 'list files', (kermit, rest) => kermit.print(describeFiles(unwrapped(rest) || '.'))),
  command('space disk-usage', 'show free space', (kermit, rest) => kermit.print(describeSpace(rest || '.'))),
  command('type', 'show a file', (kermit, rest) =>
    filesIn(rest).forEach((path) => kermit.print(readTextFile(path, TYPE_LIMIT))),
  ),
  command('run push !', 'run a command, or a shell', run),
  command('statistics status', 'the last transfer', showStatistics),
];

const finish = generic('F');
const logout = generic('L');

const REMOTE: Command[] = [
  command('copy', 'copy a file', generic('K', 'File', 'New file')),
  command('cwd cd', 'change folder; a password may follow', (kermit, rest) =>
    askServer(kermit, { type: 'G', letter: 'C', args: wordsIn(rest) }),
  ),
  command('pwd', 'show the folder', generic('A')),
  command('delete erase', 'delete files', generic('E', 'File')),
  command('directory', 'list files', generic('D')),
  command('space disk-usage', 'show free space', generic('U')),
  command('exit', 'the same as FINISH', finish),
  command('help', 'what the server can do', generic('H')),
  command('host', "a command for the server's shell", (kermit, rest) =>
    askServer(kermit, { type: 'C', args: [required(rest, 'a command')] }),
  ),
  command('kermit', "a command for the server's Kermit", (kermit, rest) =>
    askServer(kermit, { type: 'K', args: [required(rest, 'a command')] }),
  ),
  command('login', 'user, password and account', generic('I', 'User', 'Password')),
  command('logout', 'end the server and log out', logout),
  command('rename', 'rename a file', generic('R', 'File', 'New file')),
  command('send-message', 'destination and message', generic('M', 'Destination', 'Message')),
  command('status', "the server's status", generic('Q')),
  command('type', 'show a file', generic('T', 'File')),
  command('who', 'who is logged in', generic('W')),
];

/** Starts a log anew, unless told to append. */
function logFile(rest: string, usual: string): string {
  const [, name, appends] = /^(.*?)(\s+append|\/append)?$/i.exec(rest)!;
  const path = localPath(unwrapped(name) || usual);
  attempt(`write ${path}`, () => writeFileSync(path, '', { flag: appends ? 'a' : 'w' }));
  return path;
}

function services(allow: boolean): Command[] {
  const table = {
    delete: ['delete'],
    rename: ['rename'],
    copy: ['copy'],
    host: ['host'],
    all: ['delete', 'rename', 'copy', 'host'],
  };
  return values(table, ({ enabled }, names) =>
    names.forEach((name) => (allow ? enabled.add(name) : enabled.delete(name))),
  );
}

export const FILE_COMMANDS: Command[] = [
  command('send|s', 'files, or one file and the name to give it', (kermit, rest) => {
    const [spec, sendAs] = wordsIn(rest);
    return transfer(kermit, 'send', { files: [required(spec ?? '', 'a file name')], sendAs });
  }),
  command('msend', 'several files', (kermit, rest) =>
    transfer(kermit, 'send', { files: wordsIn(rest || required(rest, 'file names')) }),
  ),
  command('receive|r', 'wait for files; a name may follow', (kermit, rest) =>
    transfer(kermit, 'receive', { files: rest ? [unwrapped(rest)] : undefined }),
  ),
  command('get', 'ask a server for files', function* (kermit, rest) {
    const [spec, saveAs] = rest
      ? wordsIn(rest)
      : [
          required(yield* kermit.ask('Remote source file'), 'a file name'),
          yield* kermit.ask('Local destination file'),
        ];
    yield* askServer(kermit, { type: 'R', args: [spec] }, saveAs);
  }),
  command('transmit', 'type a text file at the remote', (kermit, rest) => {
    const paceChar = String.fromCharCode(kermit.options.handshake ?? 0x0a);
    return transfer(kermit, 'send', {
      protocol: 'ascii',
      files: [required(rest, 'a file name')],
      settings: { paceChar },
    });
  }),
  command('server', 'take commands from the other Kermit', function* (kermit) {
    const { engine } = kermit;
    kermit.conclude(yield* engine.do(engine.commands.serve([...kermit.enabled], kermit.transferRequest)));
  }),
  command('enable', 'allow a service of SERVER', services(true)),
  command('disable', 'forbid a service of SERVER', services(false)),
  command('finish', 'end the server', finish),
  command('logout', 'end the server and log out', logout),
  command('bye', 'end the server, log out and leave', function* (kermit) {
    yield* logout(kermit, '') ?? [];
    if (kermit.succeeded) kermit.leaving = 'kermit';
  }),
  command('remote|rem', 'a command for the server', REMOTE),
  command('local', 'a command for this machine', [
    ...LOCAL,
    command('help', 'list these', (kermit) =>
      kermit.print(LOCAL.map(({ names, help }) => `${names.padEnd(20)}${help}`).join('\n')),
    ),
  ]),
  ...LOCAL,
  command('log', 'keep a record in a file', [
    command('session', 'what the remote says', (kermit, rest) =>
      kermit.engine.commands.openLog((kermit.sessionLog = logFile(rest, 'session.log'))),
    ),
    command('transactions', 'files sent and received', (kermit, rest) =>
      kermit.set({ transferLog: logFile(rest, 'transact.log') }),
    ),
    command(
      'packets debugging',
      'every packet',
      (kermit, rest) => void (kermit.packetLog = logFile(rest, 'packet.log')),
    ),
  ]),
  command('close', 'close a log', [
    command('session', '', ({ engine }) => engine.commands.closeLog()),
    command('transactions', '', (kermit) => kermit.set({ transferLog: '' })),
    command('packets debugging', '', (kermit) => void (kermit.packetLog = undefined)),
  ]),
];
