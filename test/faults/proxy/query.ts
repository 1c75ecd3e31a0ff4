import { idOf } from "./wire.ts";

const byBytes = (one, other) => Buffer.compare(Buffer.from(one), Buffer.from(other));

/** The key by which a query goes on behind `item`. */
function positionOf({ IndexName = "" }, item) {
  return Object.fromEntries(["pk", "sk", `${IndexName}pk`, `${IndexName}sk`].map((name) => [name, item[name]]));
}

function matches({ KeyConditionExpression, ExpressionAttributeValues, IndexName = "" }, item) {
  const [pk, first, second] = KeyConditionExpression.match(/:\w+/g).map((name) => ExpressionAttributeValues[name].S);
  const sk = item[`${IndexName}sk`]?.S;
  if (item[`${IndexName}pk`]?.S !== pk) return false;
  if (first === undefined) return true;
  if (KeyConditionExpression.includes("begins_with")) return sk.startsWith(first);
  if (KeyConditionExpression.includes("BETWEEN")) return byBytes(first, sk) <= 0 && byBytes(sk, second) <= 0;
  const operator = /AND \S+ ([<=>]+) /.exec(KeyConditionExpression)[1];
  return operator.includes("<=>"[byBytes(sk, first) + 1]);
}

/** A page as it would be if the items in `earlier` (by id; undefined for "absent") still had that state. */
export function rewind(input, page, earlier) {
  const { IndexName = "", ScanIndexForward, ExclusiveStartKey: start, Limit } = input;
  const order = (one, other) =>
    byBytes(one[`${IndexName}sk`].S, other[`${IndexName}sk`].S) * (ScanIndexForward === false ? -1 : 1);
  const end = page.LastEvaluatedKey;
  const isOnPage = (item) =>
    item && matches(input, item) && (!start || order(start, item) < 0) && (!end || order(item, end) <= 0);
  const kept = page.Items.filter((item) => !earlier.has(idOf(item)));
  return cutPage(input, { ...page, Items: [...kept, ...[...earlier.values()].filter(isOnPage)].sort(order) }, Limit);
}

export function cutPage(input, page, length) {
  if (!(length < page.Items.length)) return page;
  const Items = page.Items.slice(0, length);
  return { Items, LastEvaluatedKey: positionOf(input, Items.at(-1)) };
}

/** The empty page that precedes `page`. Its key lies before the first item, so the query loses nothing by going on. */
export function emptyPageBefore(input, page) {
  const { IndexName = "", ExclusiveStartKey } = input;
  if (ExclusiveStartKey) return { Items: [], LastEvaluatedKey: ExclusiveStartKey };
  if (page.Items.length === 0) return undefined;
  // The proxy takes this mark for "from the start".
  return { Items: [], LastEvaluatedKey: { ...positionOf(input, page.Items[0]), [`${IndexName}sk`]: { S: START } } };
}

const START = "\u0000start";

export function withoutStartMark(input) {
  const isMarked = input.ExclusiveStartKey?.[`${input.IndexName ?? ""}sk`].S === START;
  return isMarked ? { ...input, ExclusiveStartKey: undefined } : input;
}
