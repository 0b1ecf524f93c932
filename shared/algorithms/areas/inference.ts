export const inferencePrograms = {};
