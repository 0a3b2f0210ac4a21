import { DataError, UsageError, type Report } from "@ldpipe/io";
import { readAwsSettings } from "./aws-settings.ts";
import { httpServer } from "./http.ts";
import { remoteStorage, type Server } from "./remote.ts";
import { s3Server } from "./s3.ts";
import { joinKey, withoutSecrets, type Storage } from "./storage.ts";
import { zipStorage } from "./zip.ts";

/** The store at an http://, https:// or s3:// URL. One whose path ends in .zip is a zip. */
export async function urlStorage(url: string, report: Report): Promise<Storage> {
  const [, folder = url, zip, query = ""] = /^(\w+:\/\/[^?]+)\/([^/?]+\.zip)(\?.*)?$/i.exec(url) ?? [];
  const storage = remoteStorage(serverOf(folder + query), report);
  if (!zip) return storage;
  const key = /^s3:/i.test(url)
    ? zip
    : new URLSearchParams(`key=${zip.replace(/[+&]/g, encodeURIComponent)}`).get("key")!;
  const inside = await zipStorage(storage, key);
  if (!inside) throw new DataError(`cannot read ${joinKey(storage.name, key)}: the server has no such file`);
  return inside;
}

function serverOf(url: string): Server {
  const [, bucket, prefix = ""] = /^s3:\/\/([\w.-]+)(?:\/(.*?)\/*)?$/i.exec(url) ?? [];
  if (bucket) return s3Server(bucket, prefix, readAwsSettings(process.env));
  if (/^https?:/i.test(url) && URL.canParse(url)) return httpServer(new URL(url));
  throw new UsageError(`${withoutSecrets(url)} is not an http://, https:// or s3:// URL`);
}
