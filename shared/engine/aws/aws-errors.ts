import { codeOf, InputError, messageOf } from '../../errors.js';

const BAD_CREDENTIALS =
  /^(InvalidClientTokenId|UnrecognizedClient|InvalidAccessKeyId|SignatureDoesNotMatch|InvalidSignature|ExpiredToken)/;
const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'ETIMEDOUT', 'EHOSTUNREACH', 'ENETUNREACH'];

/** A plain message for a fault in credentials, region or endpoint. Any other error comes back as it is. */
export function explainAwsError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  if (error.message === 'Region is missing') {
    return new InputError(
      'No AWS region is set. Set AWS_REGION, or choose a profile that has one with AWS_PROFILE.',
    );
  }
  if (/^Region not accepted/.test(error.message)) return new InputError(`${error.message} Check AWS_REGION.`);
  if (['CredentialsProviderError', 'TokenProviderError'].includes(error.name)) {
    return new InputError(
      `No usable AWS credentials were found (${error.message}). Run "aws configure" or "aws sso login", or set AWS_PROFILE.`,
    );
  }
  if (BAD_CREDENTIALS.test(error.name)) {
    return new InputError(
      `AWS refused the credentials (${error.message}). Renew them, or check AWS_PROFILE.`,
    );
  }
  if (/^AccessDenied/.test(error.name)) return new InputError(`AWS denied access: ${error.message}`);
  if (codeOf(error) === 'ERR_INVALID_URL')
    return new InputError(
      'The AWS endpoint is not a URL. Write AWS_ENDPOINT_URL like http://localhost:4566.',
    );
  if (error.name === 'TimeoutError' || UNREACHABLE.includes(codeOf(error) ?? '')) {
    return new InputError(
      `AWS cannot be reached (${messageOf(error) || codeOf(error)}). Check AWS_REGION, AWS_ENDPOINT_URL and the network.`,
    );
  }
  return error;
}

export async function explained<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw explainAwsError(error);
  }
}
