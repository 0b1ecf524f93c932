import type { CommandTable } from '../command.js';

export const structureCommands: CommandTable = {};
