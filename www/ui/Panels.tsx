/** The grid of panels, or what stands in its place while there is no run. */

import type { ReadonlySignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { Panel } from "../figure";
import { startAfresh } from "../state/actions";
import { go } from "../state/address";
import { wayBack } from "../state/driver";
import { awaitedLog } from "../state/inputs";
import { warn } from "../state/messages";
import { lab, route } from "../state/route";
import { failure, scenePart } from "../state/run";
import { pickFiles } from "./Files";
import { PanelCard } from "./PanelCard";
import { Prose } from "./Prose";

const COLUMNS = 12;

export const panels: ReadonlySignal<Panel[]> = scenePart((scene) => scene.panels);

export function Panels(): JSX.Element {
  const { embed, panel } = route.value;
  const named = panel === null ? (embed ?? []) : [panel];
  const chosen = named.flatMap((id) => panels.value.filter((each) => each.id === id));
  const shown = chosen.length > 0 ? chosen : panels.value;
  useUnknownPanels(named);
  const isBlocked = failure.value !== null || awaitedLog.value !== null;
  return (
    <div class="board">
      <div
        key={lab.value.name}
        class="panels"
        data-rows={Math.min(rowsOf(shown), 3)}
        data-alone={shown.length === 1}
        inert={isBlocked}
      >
        {shown.map((each) => (
          <PanelCard key={each.id} panel={each} index={panels.value.indexOf(each)} />
        ))}
      </div>
      {awaitedLog.value !== null ? (
        <AskForLog name={awaitedLog.value} />
      ) : (
        failure.value && <Failure reason={failure.value} />
      )}
    </div>
  );
}

function rowsOf(shown: Panel[]): number {
  let [rows, room] = [0, 0];
  for (const { span } of shown) {
    if (span > room) [rows, room] = [rows + 1, COLUMNS];
    room -= span;
  }
  return rows;
}

/** Says so if the link names a panel that the run does not have. */
function useUnknownPanels(named: string[]): void {
  const ids = panels.value.map(({ id }) => id);
  const unknown = ids.length > 0 ? named.find((id) => !ids.includes(id)) : undefined;
  const problem = unknown && `There is no panel \`${unknown}\`. This run has ${ids.join(", ")}.`;
  useEffect(() => {
    if (problem) warn(problem);
  }, [problem]);
}

function AskForLog({ name }: { name: string }): JSX.Element {
  return (
    <div class="obstacle">
      <h2>This link replays a log</h2>
      <p>
        A link never holds the log itself, which stays on its owner’s machine. Open{" "}
        <strong>{name}</strong> or drop it here, and the replay takes up the link’s settings and
        position.
      </p>
      <div class="buttons">
        <button type="button" class="primary" onClick={pickFiles}>
          Choose the file
        </button>
        <button type="button" onClick={startAfresh}>
          Simulate instead
        </button>
      </div>
    </div>
  );
}

function Failure({ reason }: { reason: string }): JSX.Element {
  const back = wayBack();
  return (
    <div class="obstacle" role="alert">
      <h2>This run cannot start</h2>
      <p>
        <Prose text={reason} />
      </p>
      <div class="buttons">
        {back && (
          <button type="button" class="primary" onClick={() => go(back)}>
            Back to the last run
          </button>
        )}
        <button type="button" class={back ? undefined : "primary"} onClick={startAfresh}>
          Use the defaults
        </button>
      </div>
    </div>
  );
}
