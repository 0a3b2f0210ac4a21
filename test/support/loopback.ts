import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll } from "vitest";

/** An HTTP server on loopback, whose `url` is set once `ready` resolves. Make it at the top of a test file. */
export function loopbackServer(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  const serving = {
    ready: once(server, "listening").then(() => (serving.url = `http://127.0.0.1:${server.address().port}`)),
  };
  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });
  return serving;
}

/** An environment in which s3:// means `endpoint`, and the AWS files are those of the sandbox. */
export function awsEnvironment(box, endpoint, more = {}) {
  const own = Object.keys(process.env).filter((name) => name.startsWith("AWS_"));
  return {
    ...Object.fromEntries(own.map((name) => [name, ""])),
    AWS_CONFIG_FILE: box.path("aws-config"),
    AWS_SHARED_CREDENTIALS_FILE: box.path("aws-credentials"),
    AWS_ENDPOINT_URL: endpoint,
    ...more,
  };
}
