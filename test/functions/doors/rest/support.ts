/** A refusal in short: its status, then the fields that it names. */
export const refusal = ({ status, body }) => [
  status,
  ...new Set((body?.invalidFields ?? []).map(({ field }) => field)),
];

export const statuses = (replies) => replies.map(({ status }) => status).sort();

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Like `times`, one after another: role writes go one at a time anyway, and the order of creation is known. */
export async function enqueue(count, make) {
  const results = [];
  for (let index = 0; index < count; index++) results.push(await make(index, results.at(-1)));
  return results;
}
