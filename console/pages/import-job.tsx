import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { ImportJob } from "../../api-types/index.ts";
import { call, pathOf } from "../api/client.ts";
import { useLoad, usePages } from "../ui/loading.ts";
import { Card } from "../ui/page.tsx";
import { Busy, Failure } from "../ui/states.tsx";
import { PagedTable } from "../ui/table.tsx";

const POLL_MS = 500;

function BadRows({ id }: { id: string }): VNode {
  const pages = usePages(id, async (cursor, signal) => {
    const { data, next } = await call<ImportJob>("GET", pathOf("imports", id), {
      query: { cursor, limit: "100" },
      signal,
    });
    return {
      items: (data.errors ?? []).map((row, at) => ({ ...row, id: `${cursor} ${at}` })),
      next,
      total: data.errorCount,
    };
  });
  return (
    <PagedTable
      pages={pages}
      empty="No errors."
      columns={{ Line: ({ line }) => line, Column: ({ column }) => column, Error: ({ cause }) => cause }}
    />
  );
}

/** Follows a job to its end. `children` is drawn below its figures. */
export function Job({ id, children }: { id: string; children?(job: ImportJob): ComponentChildren }): VNode {
  const [job, setJob] = useState<ImportJob>();
  const { error, reload } = useLoad(id, async (signal) => {
    for (;;) {
      const { data } = await call<ImportJob>("GET", pathOf("imports", id), { query: { limit: "0" }, signal });
      setJob(data);
      if (data.status !== "running") return;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  });
  if (error) return <Failure error={error} retry={reload} />;
  if (!job) return <Busy />;

  const { status, dryRun, rows, created, updated, unchanged, failed } = job;
  const figures = dryRun
    ? { "To create": created, "To update": updated, Unchanged: unchanged, "Would fail": failed }
    : { Created: created, Updated: updated, Unchanged: unchanged, Failed: failed };
  const titles = dryRun
    ? { running: "Trying the file…", done: "Preview: nothing has been changed", failed: "This file cannot be imported" }
    : { running: "Importing…", done: "Import finished", failed: "The import stopped" };
  return (
    <Card
      title={titles[status]}
      lead={rows !== null && `${rows.toLocaleString()} rows · ${job.format} · ${job.encoding}`}
    >
      {status === "running" && (
        <progress aria-label="Rows done" max={rows ?? 1} value={created + updated + unchanged + failed} />
      )}
      {status === "running" && <p class="muted">The job runs under your session, and stops if you sign out.</p>}
      {job.reason && (
        <p class="notice bad" role="alert">
          {job.reason}
        </p>
      )}
      <ul class="figures">
        {Object.entries(figures).map(([label, count]) => (
          <li key={label}>
            <b>{count.toLocaleString()}</b> {label}
          </li>
        ))}
      </ul>
      {job.notes.map(({ note, line, count }) => (
        <p key={note} class="notice">
          {note} {line ? `(line ${line}${count > 1 ? ` and ${count - 1} more` : ""})` : ""}
        </p>
      ))}
      {job.notesLeftOut > 0 && <p class="muted">{job.notesLeftOut} more notes are not shown.</p>}
      {status !== "running" && job.errorCount > 0 && <BadRows id={id} />}
      {children?.(job)}
    </Card>
  );
}
