export const mixturesPrograms = {};
