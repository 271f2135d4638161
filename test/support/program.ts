// The built program, and real things for it to talk to.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { resolve } from 'node:path';
import xterm from '@xterm/headless';
import pty from 'node-pty';
import { onTestFinished, vi } from 'vitest';

export const MAIN = resolve(import.meta.dirname, '../../dist/cli/main.js');
/** For use in a shell command. */
export const RBCOMM = `${process.execPath} ${MAIN}`;

export function until(condition, describe = () => String(condition), timeout = 15_000) {
  return vi.waitFor(
    () => {
      if (!condition()) throw new Error(`Still waiting for ${describe()}`);
    },
    { timeout, interval: 10 },
  );
}

/** Nothing of the real user's is read or written. */
export function environment({ folder }, more = {}) {
  const own = {
    HOME: folder,
    XDG_CONFIG_HOME: `${folder}/.config`,
    RBCOMM_LOCK_DIR: folder,
    RBCOMM_DEBUG: '1',
  };
  return { PATH: process.env.PATH, LANG: 'C.UTF-8', SHELL: '/bin/sh', PS1: 'sh> ', ...own, ...more };
}

/** A process that is stopped when the test ends. */
export function start(box, [program, ...args], { env = {}, cwd = '', stdin = 'pipe', collects = true } = {}) {
  const child = spawn(program, args, {
    cwd: box.path(cwd),
    env: environment(box, env),
    stdio: [stdin, 'pipe', 'pipe'],
  });
  const run = { child, stdout: '', stderr: '', status: undefined, done: undefined };
  if (collects) child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.on('data', (text) => (run.stderr += text));
  child.stdin?.on('error', () => {});
  run.done = once(child, 'close').then(([status]) => Object.assign(run, { status }));
  onTestFinished(() => void child.kill('SIGKILL'));
  return run;
}

export function launch(box, args, options = {}) {
  return start(box, [process.execPath, MAIN, ...args], options);
}

/** Runs the program to its end with no terminal. */
export function rbcomm(box, args, { input = undefined, ...options } = {}) {
  const run = launch(box, args, { ...options, stdin: input === undefined ? 'ignore' : 'pipe' });
  run.child.stdin?.end(input);
  return run.done;
}

/** The program on a pseudo-terminal, seen through xterm.js. */
export function onScreen(box, args, { columns = 80, rows = 24, env = {} } = {}) {
  const terminal = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
  const child = pty.spawn(process.execPath, [MAIN, ...args], {
    cols: columns,
    rows,
    cwd: box.folder,
    name: env.TERM ?? 'xterm-256color',
    env: environment(box, env),
  });
  const screen = {
    terminal,
    child,
    raw: '',
    done: new Promise((exited) => child.onExit(({ exitCode }) => terminal.write('', () => exited(exitCode)))),
    lines: () =>
      Array.from({ length: terminal.rows }, (_, y) =>
        terminal.buffer.active
          .getLine(terminal.buffer.active.baseY + y)
          .translateToString(true)
          .trimEnd(),
      ),
    text: () => screen.lines().join('\n'),
    cell: (x, y) => terminal.buffer.active.getLine(y).getCell(x),
    type: (keys) => child.write(keys),
    has: (wanted) =>
      typeof wanted === 'string' ? screen.text().includes(wanted) : wanted.test(screen.text()),
    shows: (wanted) =>
      until(
        () => screen.has(wanted),
        () => `${wanted} in\n${screen.text()}`,
      ),
    hides: (wanted) =>
      until(
        () => !screen.has(wanted),
        () => `no ${wanted} in\n${screen.text()}`,
      ),
    /** Types, and waits for the result. */
    after: (keys, wanted) => (child.write(keys), screen.shows(wanted)),
    /** A lone Esc must not run into the next key. */
    escape: (gone) => (child.write('\x1b'), screen.hides(gone)),
    resize(width, height) {
      terminal.resize(width, height);
      child.resize(width, height);
    },
  };
  child.onData((data) => {
    screen.raw = (screen.raw + data).slice(-1e6);
    terminal.write(data);
  });
  onTestFinished(() => child.kill('SIGKILL'));
  return screen;
}

/** The far end of a connection, for a test to play the remote. */
export function farEnd(input, output) {
  const end = {
    socket: output,
    heard: '',
    say: (text) => output.write(typeof text === 'string' ? Buffer.from(text, 'latin1') : text),
    hears: (wanted) =>
      until(
        () => end.heard.includes(wanted),
        () => `${JSON.stringify(wanted)} in ${JSON.stringify(end.heard.slice(-300))}`,
      ),
  };
  input.on('data', (bytes) => (end.heard += bytes.toString('latin1')));
  return end;
}

/** A pseudo-terminal for the program to open as a serial port. Its other side is `input` and `output`. */
export async function serialLine(box, name = 'tty') {
  const path = box.path(name);
  const socat = start(box, ['socat', `PTY,link=${path},raw,echo=0`, 'STDIO'], { collects: false });
  await until(() => existsSync(path));
  const lock = `:${statSync(path).ino} `;
  return {
    path,
    input: socat.child.stdout,
    output: socat.child.stdin,
    /** Waits until a process has the port. */
    opened: ({ pid }) =>
      until(() =>
        readFileSync('/proc/locks', 'utf8')
          .split('\n')
          .some((line) => line.includes(lock) && line.includes(` ${pid} `)),
      ),
    unplug: () => (socat.child.kill(), socat.done),
  };
}

/** A server on loopback; returns its port. */
export async function listen(onConnection) {
  const sockets = new Set();
  const server = createServer((socket) =>
    onConnection(sockets.add(socket) && socket.on('error', () => {}).setNoDelay(true)),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (sockets.forEach((socket) => socket.destroy()), void server.close()));
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function isListening(port) {
  return readFileSync('/proc/net/tcp', 'utf8').includes(
    `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`,
  );
}

/** Debian's telnetd on loopback, running a shell script in place of login. Returns the target. */
export async function telnetd(box, script) {
  const program = box.write('login.sh', `cd ${box.folder}\n${script}\n`);
  const port = await freePort();
  start(box, [
    'socat',
    `TCP-LISTEN:${port},bind=127.0.0.1,reuseaddr`,
    `EXEC:/usr/sbin/telnetd -h -E ${box.write('login', `#!/bin/sh\nexec sh ${program}\n`)},nofork`,
  ]);
  await start(box, ['chmod', '+x', 'login']).done;
  await until(() => isListening(port));
  return `telnet://127.0.0.1:${port}`;
}

/** A serial line with a shell command on a terminal at its far end, started once the program has the port. */
export async function serialTo(box, command, { terminal = true, cwd = '' } = {}) {
  const line = await serialLine(box);
  const connect = async (child) => {
    await line.opened(child);
    const script = box.write('far.sh', command);
    const peer = start(
      box,
      terminal ? ['socat', '-t5', 'STDIO', `EXEC:sh ${script},pty,setsid,ctty,stderr`] : ['sh', script],
      { collects: false, cwd },
    );
    line.input.pipe(peer.child.stdin);
    peer.child.stdout.pipe(line.output, { end: false });
    return peer;
  };
  return { ...line, connect };
}
