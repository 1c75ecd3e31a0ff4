import { success } from "./wire.ts";

/**
 * An `intercept` that splits the next batch read which has the key `when`: it reads the keys that `isEarly` takes, runs
 * `between`, and leaves the others unprocessed. With `silently` it reads those too, and gives one ordinary reply.
 * Keys are partition keys. Its `hasSplit` tells whether that has happened.
 */
export function splitRead({ when, isEarly, between, silently }) {
  async function intercept({ operation, input }, proceed) {
    const [[table, request] = []] = operation === "BatchGetItem" ? Object.entries(input.RequestItems) : [];
    if (intercept.hasSplit || !request?.Keys.some(({ pk }) => pk.S === when)) return proceed();
    intercept.hasSplit = true;
    const only = (Keys) => ({ [table]: { ...request, Keys } });
    const read = async (keys) =>
      keys.length === 0 ? [] : (await proceed({ ...input, RequestItems: only(keys) })).body.Responses[table];
    const late = request.Keys.filter(({ pk }) => !isEarly(pk.S));

    const items = await read(request.Keys.filter((key) => !late.includes(key)));
    await between();
    if (silently) items.push(...(await read(late)));
    return success({ Responses: { [table]: items }, UnprocessedKeys: silently || late.length === 0 ? {} : only(late) });
  }
  intercept.hasSplit = false;
  return intercept;
}
