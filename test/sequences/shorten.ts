/** Leaves steps out for as long as the same kind of violation remains, within `replays` runs. */
export async function shorten(replay, found, replays) {
  let best = found;
  let left = replays;
  const stepsOf = ({ history, violation }) => history.slice(0, violation.at + 1);
  const isKeptBy = async (entries) => {
    if (left-- <= 0) return false;
    const { history, violations } = await replay(entries.map(({ step }) => step));
    const violation = violations.find(({ kind }) => kind === found.violation.kind);
    if (violation) best = { history, violation };
    return violation !== undefined;
  };

  await isKeptBy(stepsOf(best).filter((entry, at) => entry.isAccepted || entry.isWaiting || at === best.violation.at));
  for (let size = Math.ceil(best.violation.at / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    // The last step shows the violation, so it always stays.
    for (let from = 0; from < best.violation.at && left > 0; ) {
      const count = Math.min(size, best.violation.at - from);
      if (!(await isKeptBy(stepsOf(best).toSpliced(from, count)))) from += size;
    }
  }
  return best;
}
