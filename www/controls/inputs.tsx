/** The input for each kind of setting. */

import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { itemsOf, toggled } from "../state/actions";
import { edit } from "../state/address";
import type { Choice, NumberSetting, Setting } from "../state/catalogue";
import { about } from "../state/run";
import { Entry } from "./Entry";
import { nearest, stopsOf } from "./stops";

const AUTO = "auto";

/** A list with more options than this is typed, not ticked. */
const MAX_CHIPS = 100;

/** One with more than this has its options folded away. */
const MAX_UNFOLDED_CHIPS = 12;

export interface InputProps<Row extends Setting = Setting> {
  id: string;
  setting: Row;
  value: string;
}

/** What stands beside the label. */
export function MainInput(props: InputProps): JSX.Element | null {
  const { id, setting, value } = props;
  const common = { id, name: setting.key, value, describedBy: `${id}-help` };
  switch (setting.kind) {
    case "integer":
    case "number":
      return <Entry {...common} class="number" />;
    case "flag":
      return setting.auto ? <Select {...props} choices={FLAGS} /> : <Switch {...props} />;
    case "choice":
      return <Select {...props} choices={setting.choices} />;
    case "subset":
      return null;
    case "text":
    case "list":
      return <Text {...props} />;
  }
}

/** What stands under the label, if anything. */
export function WideInput({ id, setting, value }: InputProps): JSX.Element | null {
  switch (setting.kind) {
    case "integer":
    case "number":
      return <Slider id={id} setting={setting} value={value} />;
    case "subset":
      return <Chips id={id} setting={setting} value={value} choices={setting.choices} />;
    case "list": {
      const options = about.value?.options[setting.key] ?? [];
      if (options.length === 0 || options.length > MAX_CHIPS) return null;
      const chips = <Chips id={id} setting={setting} value={value} choices={options.map(plain)} />;
      if (options.length <= MAX_UNFOLDED_CHIPS) return chips;
      return (
        <details>
          <summary>Choose from {options.length}</summary>
          {chips}
        </details>
      );
    }
    default:
      return null;
  }
}

const FLAGS: Choice[] = [
  ["true", "On"],
  ["false", "Off"],
];

function plain(option: string): Choice {
  return [option, option];
}

function Switch({ id, setting, value }: InputProps): JSX.Element {
  return (
    <input
      id={id}
      type="checkbox"
      aria-describedby={`${id}-help`}
      checked={value === "true"}
      onChange={({ currentTarget }) => edit([[setting.key, String(currentTarget.checked)]])}
    />
  );
}

function Select({ id, setting, value, choices }: InputProps & { choices: Choice[] }): JSX.Element {
  return (
    <select
      id={id}
      aria-describedby={`${id}-help`}
      value={value}
      onChange={({ currentTarget }) => edit([[setting.key, currentTarget.value]])}
    >
      {setting.auto && <option value={AUTO}>Auto</option>}
      {choices.map(([choice, label]) => (
        <option key={choice} value={choice}>
          {label}
        </option>
      ))}
    </select>
  );
}

function Text({ id, setting, value }: InputProps): JSX.Element {
  const options = about.value?.options[setting.key] ?? [];
  const suggested = [...new Set([setting.auto ? AUTO : "", ...options])];
  return (
    <>
      <Entry
        id={id}
        name={setting.key}
        value={value}
        placeholder={value === "" ? setting.blank : undefined}
        list={`${id}-options`}
        describedBy={`${id}-help`}
      />
      <datalist id={`${id}-options`}>
        {suggested.filter(Boolean).map((option) => (
          <option key={option} value={option} />
        ))}
      </datalist>
    </>
  );
}

function Slider({ setting, value }: InputProps<NumberSetting>): JSX.Element {
  const stops = useMemo(() => stopsOf(setting), [setting]);
  const isAuto = value === AUTO;
  const last = stops.length - 1;
  const index = isAuto ? Math.floor(last / 2) : nearest(stops, Number(value));
  const choose = (stop: number): boolean => edit([[setting.key, String(stops[stop])]]);
  return (
    <div class="slider">
      <input
        type="range"
        class={isAuto ? "idle" : undefined}
        aria-label={`${setting.label} slider`}
        aria-valuetext={`${value} ${isAuto ? "" : setting.unit}`}
        max={last}
        value={index}
        style={{ "--filled": index / Math.max(last, 1) }}
        onInput={({ currentTarget }) => choose(currentTarget.valueAsNumber)}
      />
      {setting.auto && (
        <button
          type="button"
          class="quiet"
          aria-label={`Set ${setting.label} to auto`}
          disabled={isAuto}
          onClick={() => edit([[setting.key, AUTO]])}
        >
          auto
        </button>
      )}
    </div>
  );
}

function Chips({ id, setting, value, choices }: InputProps & { choices: Choice[] }): JSX.Element {
  const chosen = itemsOf(value);
  const toggle = (choice: string): void => {
    const next = toggled(setting.key, [choice]);
    if (next === "" && setting.auto) edit([[setting.key, AUTO]]);
    // A subset keeps at least one member.
    else if (next !== "" || setting.kind === "list") edit([[setting.key, next]]);
  };
  return (
    <fieldset class="chips" aria-label={`${setting.label} choices`} aria-describedby={`${id}-help`}>
      {setting.auto && setting.kind === "subset" && (
        <button
          type="button"
          class="chip"
          aria-pressed={value === AUTO}
          onClick={() => edit([[setting.key, AUTO]])}
        >
          auto
        </button>
      )}
      {choices.map(([choice, label]) => (
        <button
          key={choice}
          type="button"
          class="chip"
          aria-pressed={chosen.includes(choice)}
          onClick={() => toggle(choice)}
        >
          {label}
        </button>
      ))}
    </fieldset>
  );
}
