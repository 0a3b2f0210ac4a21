import { expect } from "vitest";

/** Expects the result of `box.run` to be a foreseen failure with this message. */
export function expectFailure({ status, stderr }, message, expectedStatus = 1) {
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain("fault in ldpipe");
  expect(status).toBe(expectedStatus);
}
