import { dirname, join } from 'node:path';
import { shippedPath } from '../../base/packages.js';
import { findFile } from '../../base/paths.js';
import type { WindowCommands } from '../../script/host.js';
import type { Controller } from '../controller.js';
import { palette } from './palette.js';
import { parametersMenu } from './parameters.js';
import { editSettings } from './settings-editor.js';

export function windowCommands(controller: Controller): WindowCommands {
  const { session } = controller;
  return {
    ask: (question) => session.seat.ask(question),
    choose: (menu) => session.seat.choose(menu),
    open: (window) => session.seat.open(window),
    async help() {
      const { engine } = controller;
      const folders = [dirname(engine.program.path), session.settingsFile.folder, shippedPath('macros')];
      const names = [engine.name, engine.defaults.length > 1 ? 'COMMO' : 'RBCOMM'];
      const [path] = names.flatMap((name) =>
        folders.flatMap((folder) => findFile(join(folder, `${name}.HLP`)) ?? []),
      );
      await session.seat.open({ kind: 'help', path });
    },
    parameters: () => parametersMenu(session),
    editSettings: () => editSettings(session, (path) => controller.commands.edit(path)),
    palette: () => palette(controller),
  };
}
