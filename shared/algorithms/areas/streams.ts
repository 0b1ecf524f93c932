export const streamsPrograms = {};
