import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ImportJob } from "../../api-types/index.ts";
import { call, invalid } from "../api/client.ts";
import { LinkButton } from "../ui/buttons.tsx";
import { Field, Form } from "../ui/form.tsx";
import { Page } from "../ui/page.tsx";
import { href } from "../ui/route.ts";
import { Job } from "./import-job.tsx";

const MAX_BYTES = 4 * 1024 * 1024;

async function start(body: Blob, dryRun: boolean): Promise<string> {
  return (await call<ImportJob>("POST", "imports", { body, query: { dryRun: String(dryRun) } })).data.id;
}

function Offer({
  job: { status, created, updated, failed },
  content,
}: {
  job: ImportJob;
  content: Blob;
}): VNode | null {
  if (status !== "done") return null;
  if (created + updated === 0) return <p class="muted">This file would change nothing.</p>;
  const run = async (): Promise<void> => {
    location.hash = href("import", await start(content, false));
  };
  return <Form submit={failed > 0 ? "Import the good rows" : "Import"} onSubmit={run} />;
}

function Upload(): VNode {
  const [file, setFile] = useState<File>();
  const [preview, setPreview] = useState<{ id: string; file: File; content: Blob }>();
  const tryOut = async (): Promise<void> => {
    setPreview(undefined);
    if (!file) throw invalid("file", "is required");
    if (file.size > MAX_BYTES) throw invalid("file", "is over 4 MB. Split it, or put it into the stack's bucket.");
    // A copy, so that what is imported is what was previewed.
    const bytes = await file.arrayBuffer().catch(() => {
      throw invalid("file", "cannot be read. If it has changed, choose it again.");
    });
    const content = new Blob([bytes]);
    setPreview({ id: await start(content, true), file, content });
  };
  return (
    <>
      <Form class="card" submit="Preview" onSubmit={tryOut}>
        <Field
          label="File"
          name="file"
          hint="CSV, JSON Lines or enaio XML, up to 4 MB. A CSV needs a Username or an E-mail column."
        >
          {(control) => (
            <input {...control} type="file" onChange={(event) => setFile(event.currentTarget.files?.[0])} />
          )}
        </Field>
      </Form>
      {preview && preview.file === file && (
        <Job key={preview.id} id={preview.id}>
          {(job) => <Offer job={job} content={preview.content} />}
        </Job>
      )}
    </>
  );
}

export function Import({ id }: { id?: string }): VNode {
  return (
    <Page
      title="Import"
      lead="Create and update users and roles from a file. Nothing is deleted."
      actions={id && <LinkButton to={href("import")} text="Import another file" />}
    >
      {id ? <Job id={id} /> : <Upload />}
    </Page>
  );
}
