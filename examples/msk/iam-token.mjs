// Tokens for Amazon MSK's IAM access control. Beside this file, run: npm install aws-msk-iam-sasl-signer-js
import { generateAuthToken } from 'aws-msk-iam-sasl-signer-js';

export default async function iamToken() {
  // The signer finds credentials as the AWS SDK does: in variables, a profile, or the role of the pod or machine.
  const { token, expiryTime } = await generateAuthToken({ region: process.env.AWS_REGION });
  return { token, expiresAt: expiryTime };
}
