/** Shows how files would be read, asks what they leave open, and lets the user say otherwise. */

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { save } from "../save";
import { logName } from "../state/inputs";
import { IconButton } from "../ui/Icon";
import type { Pairs, Report } from "../worker/types";
import { type Draft, type Inspect, type Request, useDraft } from "./draft";
import { alike, answer } from "./edits";
import { FileEditor } from "./FileEditor";
import "./import.css";
import type { Problem, Question } from "./types";
import { Asking, Ready } from "./Verdict";

interface Props {
  files: File[];
  lab?: string;
  /** As JSON. */
  mapping?: string;
  settings: Pairs;
  /** Why the last attempt failed. */
  error?: string;
  /** Of the running replay of these files. */
  report?: Report;
  inspect: Inspect;
  onReplay(choice: Request & { files: File[] }): void;
  onClose(): void;
}

export function ImportDialog(props: Props): JSX.Element {
  const { files, lab, mapping, settings, error, report, onReplay, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    // On Close, its first button, an Enter meant for the file picker would dismiss it.
    dialog.current?.focus();
  }, []);
  const draft = useDraft({ lab, mapping, settings }, props.inspect);
  const { inspection, isPending, isEdited } = draft;

  const obstacle: Problem | null | undefined = draft.failure
    ? { message: draft.failure }
    : inspection?.problem;
  // The files may read well, and the lab still have refused them.
  const problem = obstacle ?? (error && !isEdited ? { message: error } : undefined);
  const running = isEdited ? undefined : report;
  const respond = ({ file, key }: Question, value: string): void => {
    const all = inspection?.files ?? [];
    const asked = all.find(({ name }) => name === file);
    if (key === "lab") draft.setLab(value);
    else if (asked) draft.edit(alike(asked, all), answer(key, value));
  };
  const replay = (): void => {
    const { request } = draft;
    onReplay({
      files,
      lab: request.lab ?? inspection?.lab,
      mapping: request.mapping,
      settings: request.settings,
    });
  };

  return (
    <dialog
      ref={dialog}
      class="import-dialog"
      tabIndex={-1}
      aria-labelledby="import-title"
      aria-busy={isPending}
      onClose={onClose}
    >
      <header>
        <h2 id="import-title">Import</h2>
        <p class="muted">{logName(files)}</p>
        <IconButton icon="close" label="Close" onClick={onClose} />
      </header>
      <div class="import-scroll">
        <div role="status">
          {problem && <Asking problem={problem} onAnswer={respond} />}
          {!problem && inspection && (
            <Ready
              report={running ?? inspection.report ?? undefined}
              isComplete={Boolean(running) || inspection.is_complete}
              warnings={inspection.warnings}
            />
          )}
          {!problem && !inspection && <p class="import-verdict">Looking at the files…</p>}
        </div>
        {inspection && <FileEditor draft={draft} inspection={inspection} />}
      </div>
      <footer>
        <MappingFile draft={draft} />
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button
          type="button"
          class="primary"
          disabled={!inspection || (Boolean(obstacle) && !isPending)}
          onClick={replay}
        >
          Replay
        </button>
      </footer>
    </dialog>
  );
}

/** Loading and saving the mapping, as `motewise replay --mapping` reads it. */
function MappingFile({ draft: { inspection, isPending, load } }: { draft: Draft }): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const picked = async ({ currentTarget }: { currentTarget: HTMLInputElement }): Promise<void> => {
    const file = currentTarget.files?.[0];
    // So that picking the same file again is a change too.
    currentTarget.value = "";
    if (file) load(await file.text());
  };
  const store = (): void => {
    const text = `${JSON.stringify(inspection?.mapping, null, 2)}\n`;
    save("mapping.json", new Blob([text], { type: "application/json" }));
  };
  return (
    <div class="import-mapping">
      <input
        ref={picker}
        type="file"
        accept=".json"
        hidden
        aria-label="Mapping file"
        onChange={picked}
      />
      <button type="button" class="quiet" onClick={() => picker.current?.click()}>
        Load mapping
      </button>
      <button type="button" class="quiet" disabled={!inspection || isPending} onClick={store}>
        Save mapping
      </button>
    </div>
  );
}
