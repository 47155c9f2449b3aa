/** Whether the files can be replayed: the open question, or where their rows go. */

import type { JSX } from "preact";
import { Icon } from "../ui/Icon";
import { count } from "../ui/LogCard";
import type { Report } from "../worker/types";
import type { Problem, Question } from "./types";

interface AskingProps {
  problem: Problem;
  onAnswer(question: Question, value: string): void;
}

export function Asking({ problem: { message, question }, onAnswer }: AskingProps): JSX.Element {
  return (
    <div class="import-verdict asking">
      <Icon name={question ? "help" : "warning"} />
      <div>
        <p>{message}</p>
        {question?.key.startsWith("column.") && (
          <p>Choose the roles above the columns, or another lab or format.</p>
        )}
        {question && question.choices.length > 0 && (
          <div class="import-choices">
            {question.choices.map(({ value, label }) => (
              <button key={value} type="button" onClick={() => onAnswer(question, value)}>
                {question.key === "format" ? `Read it as “${label}”` : label}
              </button>
            ))}
          </div>
        )}
      </div>
    </div>
  );
}

interface ReadyProps {
  report: Report | undefined;
  /** Whether the report covers the files to their ends. */
  isComplete: boolean;
  warnings: string[];
}

export function Ready({ report, isComplete, warnings }: ReadyProps): JSX.Element {
  return (
    <div class="import-verdict ready">
      <Icon name="check" />
      <div>
        <p>
          <strong>Ready to replay.</strong>{" "}
          {report &&
            `${count(report.rows_used)} of ${isComplete ? "" : "the first "}${count(report.rows_read)} rows are used.`}
        </p>
        {report && report.skipped.length > 0 && <Skipped report={report} />}
        {warnings.length > 0 && (
          <ul>
            {warnings.map((warning) => (
              <li key={warning}>{warning}</li>
            ))}
          </ul>
        )}
      </div>
    </div>
  );
}

/** A list this short is shown unfolded. */
const FEW_REASONS = 3;

function Skipped({ report: { rows_read, rows_used, skipped } }: { report: Report }): JSX.Element {
  return (
    <details open={skipped.length <= FEW_REASONS}>
      <summary>{count(rows_read - rows_used)} skipped</summary>
      <table>
        <tbody>
          {skipped.map(({ reason, count: rows, file, first_line }) => (
            <tr key={reason + file}>
              <td class="rows">{count(rows)}</td>
              <td>
                {reason}{" "}
                <span class="muted">
                  ({file}, first at line {count(first_line)})
                </span>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}
