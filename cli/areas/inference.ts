import type { CommandTable } from '../command.js';

export const inferenceCommands: CommandTable = {};
