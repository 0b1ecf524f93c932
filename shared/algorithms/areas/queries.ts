export const queriesPrograms = {};
