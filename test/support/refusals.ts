/** Asserts that `write` is refused with 403 for `cause`, and stores nothing. */
export async function expectRefused(app, write, cause = /grant guard/) {
  const reply = await app.storingNothing(write);
  expect([reply.status, reply.body.detail]).toEqual([403, expect.stringMatching(cause)]);
}
