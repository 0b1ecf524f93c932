import type { CommandTable } from '../command.js';

export const dataCommands: CommandTable = {};
