const EVERYDAY_FLAG = /^(--(given|evidence|query|task|output|json|quiet)(=|$)|-[oq]$)/;

/** Loading the option schema and the engines takes longer than a small query, which needs neither. */
export function isEverydayQuery([command, ...args]: readonly string[]): boolean {
  return command === 'infer' && args.every((arg) => !arg.startsWith('-') || EVERYDAY_FLAG.test(arg));
}
