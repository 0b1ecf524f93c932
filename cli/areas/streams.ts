import type { CommandTable } from '../command.js';

export const streamsCommands: CommandTable = {};
