/** Labelled inputs. An empty one leaves the matter to detection. */

import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";

/** Values with their labels. */
export type Choices = readonly (readonly [string, string])[];

interface Field<Value> {
  label: string;
  value: Value | undefined;
  onChange(value: Value | undefined): void;
}

/** `blank` is the label of the empty choice; without it there is none. */
export function Pick({
  label,
  value,
  choices,
  blank,
  onChange,
}: Field<string> & { choices: Choices; blank?: string }): JSX.Element {
  const id = useId();
  const isListed = !value || choices.some(([each]) => each === value);
  return (
    <div class="import-field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value ?? ""}
        onChange={({ currentTarget }) => onChange(currentTarget.value || undefined)}
      >
        {blank && <option value="">{blank}</option>}
        {!isListed && <option value={value}>{value}</option>}
        {choices.map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

interface Hints {
  placeholder?: string;
  suggestions?: readonly string[];
  type?: "text" | "number";
  isWide?: boolean;
}

/** Reports its text on Enter or on leaving it. */
export function Text({
  label,
  value,
  placeholder,
  suggestions,
  type = "text",
  isWide,
  onChange,
}: Field<string> & Hints): JSX.Element {
  const id = useId();
  // An inspection that arrives while the user types must not undo the typing.
  const [typed, setTyped] = useState<string>();
  const commit = (text: string): void => {
    setTyped(undefined);
    onChange(text.trim() || undefined);
  };
  const attributes = { type, list: suggestions && `${id}-list`, step: "any" } as object;
  return (
    <div class={isWide ? "import-field wide" : "import-field"}>
      <label for={id}>{label}</label>
      <input
        {...attributes}
        id={id}
        value={typed ?? value ?? ""}
        placeholder={placeholder}
        spellcheck={false}
        autocomplete="off"
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onChange={({ currentTarget }) => commit(currentTarget.value)}
      />
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
      )}
    </div>
  );
}

export function Amount({ value, onChange, ...rest }: Field<number> & Hints): JSX.Element {
  const change = (text: string | undefined): void => onChange(text ? Number(text) : undefined);
  return <Text {...rest} type="number" value={value?.toString()} onChange={change} />;
}
