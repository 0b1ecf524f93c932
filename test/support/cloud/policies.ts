// Decides whether the synthesised stack's IAM policies allow an SDK call. The emulator enforces none.
import {
  CloudFormationClient,
  DescribeStackResourcesCommand,
  GetTemplateCommand,
} from '@aws-sdk/client-cloudformation';
import { stack } from './stack.js';

const client = new CloudFormationClient({});
const StackName = stack.name;
const { Resources } = JSON.parse((await client.send(new GetTemplateCommand({ StackName }))).TemplateBody);
const { StackResources } = await client.send(new DescribeStackResourcesCommand({ StackName }));
const [{ StackId }] = StackResources;
const [, partition, , region, account] = StackId.split(':');

const refs = {
  'AWS::Partition': partition,
  'AWS::Region': region,
  'AWS::AccountId': account,
  'AWS::StackId': StackId,
  ...Object.fromEntries(StackResources.map((made) => [made.LogicalResourceId, made.PhysicalResourceId])),
};

function resolve(value) {
  if (Array.isArray(value)) return value.map(resolve);
  if (typeof value !== 'object') return value;
  const [[name, given]] = Object.entries(value);
  const [first, second] = [resolve(given)].flat();
  if (name === 'Ref') return refs[first];
  if (name === 'Fn::Join') return second.join(first);
  if (name === 'Fn::Split') return second.split(first);
  if (name === 'Fn::Select') return second[first];
  if (second === 'Name') return refs[first].split(':').at(-1);
  return Resources[first].Type === 'AWS::S3::Bucket' ? `arn:aws:s3:::${refs[first]}` : refs[first];
}

const ofType = (type) => Object.entries(Resources).filter(([, { Type }]) => Type === type);

function functionOf(entry) {
  const found = ofType('AWS::Lambda::Function').find(
    ([, { Properties }]) => Properties.Description === `Belfry's ${entry} function`,
  );
  if (!found) throw new Error(`The stack has no ${entry} function.`);
  return found[1].Properties;
}

export function environmentOf(entry) {
  return Object.fromEntries(
    Object.entries(functionOf(entry).Environment.Variables).map(([name, value]) => [name, resolve(value)]),
  );
}

export function isAllowed(entry, action, resource) {
  const role = functionOf(entry).Role['Fn::GetAtt'][0];
  const matches = (patterns, text) =>
    [patterns].flat().some((pattern) => {
      const escaped = resolve(pattern).replace(/[.+?^${}()|[\]\\]/g, '\\$&');
      return new RegExp(`^${escaped.replaceAll('*', '.*')}$`, 's').test(text);
    });
  return ofType('AWS::IAM::Policy')
    .filter(([, { Properties }]) => Properties.Roles.some(({ Ref }) => Ref === role))
    .flatMap(([, { Properties }]) => Properties.PolicyDocument.Statement)
    .some(
      ({ Effect, Action, Resource }) =>
        Effect === 'Allow' && matches(Action, action) && matches(Resource, resource),
    );
}

/** The `[action, resource]` pairs that AWS checks for a call, after its Service Authorization Reference. */
export function permissionsFor(command, input) {
  const object = (key = input.Key) => `arn:aws:s3:::${input.Bucket}/${key}`;
  const list = ['s3:ListBucket', `arn:aws:s3:::${input.Bucket}`];
  const queue = `arn:aws:sqs:${region}:${account}:${input.QueueName ?? input.QueueUrl?.split('/').at(-1) ?? ''}`;
  if (command === 'GetObject' || command === 'HeadObject') return [['s3:GetObject', object()], list];
  if (command === 'ListObjectsV2') return [list];
  if (command === 'DeleteObjects')
    return input.Delete.Objects.map(({ Key }) => ['s3:DeleteObject', object(Key)]);
  if (/^(PutObject|CreateMultipartUpload|UploadPart|CompleteMultipartUpload)$/.test(command)) {
    return [['s3:PutObject', object()], ...(input.IfMatch ? [['s3:GetObject', object()]] : [])];
  }
  if (/Queue|Message/.test(command)) return [[`sqs:${command.replace(/Batch$/, '')}`, queue]];
  if (/Execution$/.test(command)) return [[`states:${command}`, input.executionArn ?? input.stateMachineArn]];
  throw new Error(`Add ${command} to permissionsFor.`);
}
