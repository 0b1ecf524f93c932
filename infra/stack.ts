import { Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Belfry, type BelfryProps } from './belfry.js';

export interface BelfryStackProps extends StackProps, BelfryProps {}

/** A stack that holds Belfry and nothing else: what `belfry deploy` deploys. */
export class BelfryStack extends Stack {
  readonly belfry: Belfry;

  constructor(scope: Construct, id: string, props: BelfryStackProps = {}) {
    super(scope, id, { description: 'Belfry: probabilistic models from tables', ...props });
    this.belfry = new Belfry(this, 'Belfry', props);
  }
}
