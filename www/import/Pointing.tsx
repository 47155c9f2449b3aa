/** A file's lines as they are written. The user points at a number, and says what it is. */

import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { bindings } from "../module";
import { sentence } from "../state/messages";
import { count } from "../ui/LogCard";
import "./pointing.css";
import type { FileMapping, FileView } from "./types";

type Meaning = [group: string, role: string, label: string];

/** The line that stands for all like it, the field last pointed at, and each field's role. */
interface Model {
  line: number;
  field: number;
  roles: string[];
}

interface Props {
  file: FileView;
  /** Gets the keys that read the fields, or none once no field has a role. */
  onPoint(keys: FileMapping): void;
}

export function Pointing({ file, onPoint }: Props): JSX.Element {
  const [model, setModel] = useState<Model>();
  const [failure, setFailure] = useState<string>();
  const say = (text: string, next: Model): void => {
    setModel(next);
    try {
      onPoint(next.roles.some(Boolean) ? bindings().pointedMapping(text, next.roles) : {});
      setFailure(undefined);
    } catch (error) {
      setFailure(sentence(error));
    }
  };
  return (
    <>
      <p class="import-lead">
        {failure ??
          "Point at each number that matters, and say what it is. All lines of the same shape are read."}
      </p>
      <section class="import-lines" aria-label={`First lines of ${file.name}`}>
        {file.lines.map(({ line, text }) => (
          <div key={line} class={line === model?.line ? "model" : undefined}>
            <span class="muted">{count(line)}</span>
            {line === model?.line ? (
              <ModelLine text={text} model={model} onChange={(next) => say(text, next)} />
            ) : (
              <Line text={text} onPick={(field, roles) => setModel({ line, field, roles })} />
            )}
          </div>
        ))}
      </section>
    </>
  );
}

/** The pieces of a line, with `field` making the element of each field. */
function pieces(
  text: string,
  field: (text: string, index: number, count: number) => JSX.Element,
): (string | JSX.Element)[] {
  const all = bindings().linePieces(text);
  return all.map((piece, n) => (n % 2 ? field(piece, (n - 1) / 2, (all.length - 1) / 2) : piece));
}

interface LineProps {
  text: string;
  onPick(field: number, roles: string[]): void;
}

function Line({ text, onPick }: LineProps): JSX.Element {
  return (
    <code>
      {pieces(text, (field, index, fields) => (
        <button key={index} type="button" onClick={() => onPick(index, Array(fields).fill(""))}>
          {field}
        </button>
      ))}
    </code>
  );
}

interface ModelProps {
  text: string;
  model: Model;
  onChange(model: Model): void;
}

function ModelLine({ text, model, onChange }: ModelProps): JSX.Element {
  const line = useRef<HTMLElement>(null);
  useLayoutEffect(() => line.current?.querySelectorAll("select")[model.field]?.focus(), []);
  const meanings: Meaning[] = bindings().fieldMeanings();
  const groups = [...new Set(meanings.map(([group]) => group))];
  const choose = (field: number, role: string): void =>
    onChange({ ...model, field, roles: model.roles.map((old, n) => (n === field ? role : old)) });
  return (
    <code ref={line}>
      {pieces(text, (field, index) => (
        <span key={index} class={model.roles[index] ? "field used" : "field"}>
          <b>{field}</b>
          <select
            aria-label={`What ${field} is`}
            value={model.roles[index]}
            onChange={({ currentTarget }) => choose(index, currentTarget.value)}
          >
            <option value="">Not used</option>
            {groups.map((group) => (
              <optgroup key={group} label={group}>
                {meanings
                  .filter(([own]) => own === group)
                  .map(([, role, label]) => (
                    <option key={role} value={role}>
                      {label}
                    </option>
                  ))}
              </optgroup>
            ))}
          </select>
        </span>
      ))}
    </code>
  );
}
