import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { isReplay, route } from "../state/route";
import { failure, halted, summary } from "../state/run";
import type { Grid, Summary } from "../worker/types";
import { Icon } from "./Icon";
import { count, LogCard } from "./LogCard";
import { Prose } from "./Prose";

/** With more rows than this in all, only the last table of nodes starts open. */
const OPEN_ROWS = 40;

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
  const isShort = nodes.reduce((sum, [, { rows }]) => sum + rows.length, 0) <= OPEN_ROWS;
  return (
    <>
      <Warnings texts={warnings} />
      <Table name="Metrics" grid={metrics} />
      {nodes.map(([estimator, grid], index) => (
        <Nodes
          key={estimator}
          estimator={estimator}
          grid={grid}
          startsOpen={isShort || index === nodes.length - 1}
        />
      ))}
      <p class="credit">The names are those of the JSON file, which has every digit.</p>
    </>
  );
}

interface NodesProps {
  estimator: string;
  grid: Grid;
  startsOpen: boolean;
}

/** Its table is built only while it is open: together they can have thousands of cells. */
function Nodes({ estimator, grid, startsOpen }: NodesProps): JSX.Element {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        Nodes, by <code>{estimator}</code>
      </summary>
      {isOpen && <Table name={`Nodes, by ${estimator}`} grid={grid} />}
    </details>
  );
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
                {column}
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
