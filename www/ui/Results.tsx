import { type Signal, signal } from "@preact/signals";
import type { JSX } from "preact";
import { isReplay, route } from "../state/route";
import { failure, halted, summary } from "../state/run";
import type { Grid, Summary } from "../worker/types";
import { Icon } from "./Icon";
import { count, LogCard } from "./LogCard";
import { Prose } from "./Prose";

/** The estimator whose nodes are listed. */
const chosen: Signal<string> = signal("");

/** The numbers at the end of the run, wherever the panels are. */
export function Results(): JSX.Element {
  const outcome = summary.value;
  return (
    <div class="results">
      {isReplay(route.value) && <LogCard />}
      <h2>Results of the whole run</h2>
      {outcome instanceof Error ? (
        <Warnings texts={[outcome.message]} />
      ) : outcome ? (
        <Tables {...outcome} />
      ) : (
        <p class="muted">{pending()}</p>
      )}
    </div>
  );
}

function pending(): string {
  if (failure.value) return "This run has no results.";
  return halted.value ? "Stopped before the end." : "Working them out…";
}

function Tables({ warnings, metrics, nodes }: Summary): JSX.Element {
  // A lab lists its estimators from the simplest to the most capable.
  const [estimator, grid] = nodes.find(([name]) => name === chosen.value) ?? nodes.at(-1) ?? [];
  return (
    <>
      <Warnings texts={warnings} />
      {metrics.rows.length > 0 && <Table name="Metrics" grid={upright(metrics)} />}
      {grid && (
        <>
          <h2>Nodes</h2>
          <fieldset class="chips" aria-label="Estimator of the table of nodes">
            {nodes.map(([name]) => (
              <button
                key={name}
                type="button"
                class="chip"
                aria-pressed={name === estimator}
                onClick={() => (chosen.value = name)}
              >
                {name}
              </button>
            ))}
          </fieldset>
          <Table name={`Nodes, by ${estimator}`} grid={grid} />
        </>
      )}
      <p class="credit">
        Names are as in the JSON file, which has every digit. Times are in seconds unless a name
        says otherwise. A dash marks what the data does not determine.
      </p>
    </>
  );
}

/** The grid turned, if that makes it narrower. */
function upright(grid: Grid): Grid {
  const lines = [grid.columns, ...grid.rows];
  if (lines.length >= grid.columns.length) return grid;
  const [columns = [], ...rows] = grid.columns.map((_, n) => lines.map((line) => line[n] ?? ""));
  return { ...grid, columns, rows };
}

function Warnings({ texts }: { texts: string[] }): JSX.Element | null {
  if (texts.length === 0) return null;
  return (
    <ul class="warnings" aria-label="Warnings">
      {texts.map((text) => (
        <li key={text}>
          <Icon name="warning" />
          <span>
            <Prose text={text} />
          </span>
        </li>
      ))}
    </ul>
  );
}

function Table({ name, grid: { columns, rows, more } }: { name: string; grid: Grid }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which the keyboard must be able to do.
    <section class="table-scroll" aria-label={name} tabIndex={0}>
      <table class="data">
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column.split(/(?<=_)/).flatMap((part) => [part, <wbr key={part} />])}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([first, ...cells]) => (
            <tr key={first}>
              <th scope="row">{first}</th>
              {cells.map((cell, index) => (
                <td key={columns[index + 1]}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {more > 0 && <p class="credit">The downloads list {count(more)} more.</p>}
    </section>
  );
}
