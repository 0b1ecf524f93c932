export const dataPrograms = {
  inspect: (): Promise<typeof import('../inspect/program.js')> => import('../inspect/program.js'),
};
