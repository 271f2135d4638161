import { execFile } from 'node:child_process';
import { constants, copyFileSync, existsSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { attempt, Failure } from '../../base/errors.js';
import { describeFiles, describeSpace, matchingFiles } from '../../base/file-specs.js';
import { findFile } from '../../base/paths.js';
import { shellWords } from '../../base/shell.js';
import { readTextFile } from '../../base/text-file.js';
import { DiskStore, type StorePolicy } from '../disk-store.js';
import { diskUpload } from '../disk-upload.js';
import type { FileStore, Upload } from '../files.js';
import type { Services } from './server.js';

const TEXT_LIMIT = 16 << 20;
const HOST_PATIENCE_MS = 60_000;

/** A server's services, confined to the folder that it started in. */
export class FolderServices implements Services {
  private readonly root: string;
  private folder: string;

  /** `enabled` names those of delete, rename, copy and host that are allowed. */
  constructor(
    folder: string,
    private readonly enabled: readonly string[],
    private readonly policy: Partial<StorePolicy>,
  ) {
    this.root = this.folder = realpathSync(folder);
  }

  store(): FileStore {
    // Replacing a file destroys it as surely as deleting it.
    const existing = this.enabled.includes('delete') ? this.policy.existing : 'rename';
    return new DiskStore({ ...this.policy, existing, folder: this.folder, automatic: true });
  }

  files(spec: string): Upload[] {
    return this.matching(spec).map((path) => diskUpload(path));
  }

  generic(letter: string, [first = '', second = '']: string[]): Promise<string> {
    return Promise.resolve(attempt('do that', () => this.answer(letter, first, second)));
  }

  host(command: string): Promise<string> {
    this.require('host');
    const [shell, ...args] = shellWords(command);
    const options = { cwd: this.folder, timeout: HOST_PATIENCE_MS, maxBuffer: TEXT_LIMIT };
    return new Promise((done) =>
      execFile(shell, args, options, (_, output, errors) => done(`${output}${errors}`)).stdin?.end(),
    );
  }

  private answer(letter: string, first: string, second: string): string {
    switch (letter) {
      case 'C':
        return this.changeFolder(first);
      case 'A':
        return this.shownFolder;
      case 'D':
        return describeFiles(this.inside(first || '.'), (path) => this.holds(path));
      case 'T':
        return this.matching(first)
          .map((path) => readTextFile(path, TEXT_LIMIT))
          .join('');
      case 'U':
        return describeSpace(this.folder);
      case 'Q':
        return 'rbcomm is serving.';
      case 'H':
        return `This server has: GET, SEND, FINISH, BYE, and REMOTE ${['CD', 'PWD', 'DIRECTORY', 'TYPE', 'SPACE', 'STATUS', ...this.enabled].join(', ').toUpperCase()}.\n`;
      case 'E':
        this.require('delete');
        return this.matching(first)
          .map((path) => (rmSync(path), `Deleted ${basename(path)}\n`))
          .join('');
      case 'R':
      case 'K':
        return this.renameOrCopy(letter === 'R' ? 'rename' : 'copy', first, second);
      default:
        throw new Failure('This server does not have that command.');
    }
  }

  private get shownFolder(): string {
    return `/${relative(this.root, this.folder)}`;
  }

  private changeFolder(name: string): string {
    const folder = name ? this.inside(name) : this.root;
    if (!statSync(folder).isDirectory()) throw new Failure(`${name} is not a folder.`);
    this.folder = realpathSync(folder);
    return this.shownFolder;
  }

  private renameOrCopy(what: 'rename' | 'copy', from: string, to: string): string {
    this.require(what);
    const [source, ...others] = this.matching(from);
    const destination = this.inside(to);
    if (others.length > 0 || existsSync(destination))
      throw new Failure('Give one file, and a name that is not taken.');
    if (what === 'rename') renameSync(source, destination);
    else copyFileSync(source, destination, constants.COPYFILE_EXCL);
    return '';
  }

  private require(service: string): void {
    if (!this.enabled.includes(service))
      throw new Failure(`REMOTE ${service.toUpperCase()} is not enabled on this server.`);
  }

  /** Whether a path is under the root once links are followed. One that does not exist is judged by its folder. */
  private holds(path: string): boolean {
    if (!existsSync(path)) return dirname(path) !== path && this.holds(dirname(path));
    const steps = relative(this.root, realpathSync(path));
    return steps.split(sep)[0] !== '..' && !isAbsolute(steps);
  }

  /** To the client, the root is `/`. */
  private inside(name: string): string {
    const slashed = name.replaceAll('\\', '/');
    const given =
      slashed.startsWith('/') && !slashed.startsWith(this.root)
        ? join(this.root, slashed)
        : resolve(this.folder, slashed);
    const path = findFile(given) ?? given;
    if (!this.holds(path)) throw new Failure("That is outside the server's folder.");
    return path;
  }

  private matching(spec: string): string[] {
    const files = matchingFiles(this.inside(spec)).filter((path) => this.holds(path));
    if (files.length === 0) throw new Failure(`No file matches ${spec}.`);
    return files;
  }
}
