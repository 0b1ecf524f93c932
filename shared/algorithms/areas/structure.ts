export const structurePrograms = {};
