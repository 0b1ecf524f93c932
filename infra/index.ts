export { Belfry, type BelfryProps } from './belfry.js';
export { BelfryStack, type BelfryStackProps } from './stack.js';
