import { App } from 'aws-cdk-lib';
import { BelfryStack } from '../../infra/index.js';

export function synthesise(outdir, props = {}) {
  const app = new App({ outdir });
  const stack = new BelfryStack(app, 'Belfry', props);
  const { template, templateFullPath } = app.synth().getStackByName('Belfry');
  const resources = (type) => Object.values(template.Resources).filter(({ Type }) => Type === type);
  // The definition is text joined around references, each of which is some ARN or a part of one.
  const textOf = (part) =>
    typeof part === 'string'
      ? part
      : part.Ref === 'AWS::Partition'
        ? 'aws'
        : 'arn:aws:lambda:us-east-1:123456789012:function:f';
  const definitions = resources('AWS::StepFunctions::StateMachine').map(({ Properties }) =>
    JSON.parse(Properties.DefinitionString['Fn::Join'][1].map(textOf).join('')),
  );
  return {
    stack,
    template,
    path: templateFullPath,
    resources,
    definitions,
    loop: definitions.find(({ States }) => States.Reduce),
  };
}
