import type { CommandTable } from '../command.js';

export const queriesCommands: CommandTable = {};
