import { DataError, kindOfPath, quote, withFile } from "@ldpipe/io";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export interface AwsSettings {
  readonly region: string;
  /** Absent for Amazon's own. */
  readonly endpoint?: string;
  /** Absent for unsigned requests. */
  readonly credentials?: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

type Section = Partial<Record<string, string>>;

/** From the environment and the two files of the AWS command line, and from nowhere else. */
export function readAwsSettings(env: NodeJS.ProcessEnv): AwsSettings {
  const name = env.AWS_PROFILE || "default";
  const config = readSection(env.AWS_CONFIG_FILE || join(homedir(), ".aws/config"), name);
  const secrets = readSection(env.AWS_SHARED_CREDENTIALS_FILE || join(homedir(), ".aws/credentials"), name);
  if (env.AWS_PROFILE && !config && !secrets)
    throw new DataError(`AWS_PROFILE is ${quote(name)}, but the AWS files have no such profile`);
  const profile = { ...config, ...secrets };
  const [accessKeyId, secretAccessKey, sessionToken] = env.AWS_ACCESS_KEY_ID
    ? [env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN]
    : [profile.aws_access_key_id, profile.aws_secret_access_key, profile.aws_session_token];
  const isSigned = accessKeyId && !/^(1|yes|true)$/i.test(env.AWS_NO_SIGN_REQUEST ?? "");
  if (isSigned && !secretAccessKey)
    throw new DataError("there is an AWS access key without its secret; set AWS_SECRET_ACCESS_KEY");
  return {
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || profile.region || "us-east-1",
    endpoint: env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || profile.endpoint_url,
    credentials: isSigned
      ? { accessKeyId, secretAccessKey: secretAccessKey!, sessionToken: sessionToken || undefined }
      : undefined,
  };
}

function readSection(path: string, profile: string): Section | undefined {
  if (kindOfPath(path) !== "file") return undefined;
  let section: Section | undefined;
  let isInside = false;
  for (const line of withFile("read", path, () => readFileSync(path, "utf8")).split("\n")) {
    const title = /^\[\s*(?:profile\s+)?(.*?)\s*\]/.exec(line.trim())?.[1];
    const [, key, value] = /^(\w+)\s*=\s*(.*)$/.exec(line.trim()) ?? [];
    if (title !== undefined) isInside = title === profile;
    if (isInside) section = key ? { ...section, [key.toLowerCase()]: value } : { ...section };
  }
  return section;
}
