import { Failure } from './errors.js';
import { substitute, type Substitutions } from './substitute.js';

export function userShell(): string {
  return process.env.SHELL || process.env.COMSPEC || '/bin/sh';
}

/** The program and arguments that have the system's shell run `command`. */
export function shellWords(command: string): string[] {
  return process.platform === 'win32'
    ? [process.env.COMSPEC ?? 'cmd.exe', '/c', command]
    : ['/bin/sh', '-c', command];
}

/** Shell code that the user wrote, or a value that must never become code. */
export type ShellPart = string | { value: string; splits?: boolean };

/** Which quote, if any, is open after `code`. */
function quoteAfter(code: string, open: string): string {
  for (let i = 0; i < code.length; i++) {
    if (code[i] === '\\' && open !== "'") i++;
    else if (code[i] === open) open = '';
    else if (!open && (code[i] === '"' || code[i] === "'")) open = code[i];
  }
  return open;
}

/**
 * A shell command in which the values are parameters, not text, so the shell never parses them. A value that
 * `splits` becomes one argument for each of its words, unless it is inside quotes.
 */
export function shellWithValues(parts: readonly ShellPart[]): string[] {
  if (process.platform === 'win32') {
    const unsafe = parts.find((part) => typeof part !== 'string' && /[\0-\x1f"%!^&|<>()]/.test(part.value));
    if (unsafe)
      throw new Failure('A value in this command holds characters that the command processor would obey.');
    return shellWords(
      parts
        .map((part) => (typeof part === 'string' ? part : part.splits ? part.value : `"${part.value}"`))
        .join(''),
    );
  }
  const values: string[] = [];
  let open = '';
  const code = parts.map((part) => {
    if (typeof part === 'string') {
      open = quoteAfter(part, open);
      // A final backslash would swallow the quote that protects the value after it.
      return open !== "'" && /(?<!\\)(\\\\)*\\$/.test(part) ? `${part}\\` : part;
    }
    const reference = (value: string): string => `${open}"\${${values.push(value)}}"${open}`;
    if (!part.splits || open) return reference(part.value);
    return part.value
      .split(/ +/)
      .map((word) => word && reference(word))
      .join(' ');
  });
  return [...shellWords(code.join('')), 'sh', ...values];
}

/** A command for the shell with RBcomm's `%` references in it. */
export function shellCommand(template: string, values: Substitutions): string[] {
  const parts = template.split(/(%[VI][^%]*%?|%.)/s).map((part, n) => {
    const value = n % 2 ? substitute(part, values) : part;
    return n % 2 === 0 || value === part || /^%[%/]$/.test(part) ? value : { value };
  });
  return shellWithValues(parts);
}
