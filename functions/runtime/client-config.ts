/** The SDK has no timeout of its own, and only warns unless it is told to throw. */
export const CLIENT_CONFIG = {
  requestHandler: { connectionTimeout: 2_000, requestTimeout: 5_000, throwOnRequestTimeout: true },
};
