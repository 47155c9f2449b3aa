import type { JSX } from "preact";
import { newSeed, togglePin } from "../state/actions";
import { toggleTab } from "../state/look";
import { isReplay, route } from "../state/route";
import { scene } from "../state/run";
import {
  playing,
  position,
  SPEEDS,
  seek,
  speed,
  stepBy,
  steps,
  togglePlay,
} from "../state/transport";
import { Icon, IconButton } from "./Icon";

export function Transport(): JSX.Element {
  const { pin, maths, embed } = route.value;
  return (
    <section class="transport" aria-label="Transport">
      <div class="moves">
        <IconButton icon="reset" label="Reset" shortcut="Home" onClick={() => seek(0)} />
        <IconButton icon="back" label="Step back" shortcut="←" onClick={() => stepBy(-1)} />
        <IconButton
          class="play-button"
          icon={playing.value ? "pause" : "play"}
          label={playing.value ? "Pause" : "Play"}
          shortcut="Space"
          onClick={togglePlay}
        />
        <IconButton icon="forward" label="Step forward" shortcut="→" onClick={() => stepBy(1)} />
      </div>
      <Scrubber />
      <select
        aria-label="Speed"
        title="Speed (+ and −)"
        value={speed.value}
        onChange={({ currentTarget }) => (speed.value = Number(currentTarget.value))}
      >
        {SPEEDS.map((factor) => (
          <option key={factor} value={factor}>
            {factor}×
          </option>
        ))}
      </select>
      <div class="extras">
        {!isReplay(route.value) && (
          <button type="button" title="Draw other random numbers (N)" onClick={newSeed}>
            <Icon name="dice" />
            <span>New seed</span>
          </button>
        )}
        <button
          type="button"
          title="Pin this run, then change a setting to see both (C)"
          aria-pressed={pin !== null}
          onClick={togglePin}
        >
          <Icon name="pin" />
          <span>Compare</span>
        </button>
        {!embed && (
          <button
            type="button"
            class="show-maths"
            title="This step’s equations (M)"
            aria-pressed={maths}
            onClick={() => toggleTab("maths")}
          >
            <Icon name="maths" />
            <span>Show the maths</span>
          </button>
        )}
      </div>
    </section>
  );
}

function Scrubber(): JSX.Element {
  const words = scene.value?.position;
  return (
    <div class="scrubber">
      <input
        type="range"
        aria-label="Position"
        aria-valuetext={words}
        max={steps.value}
        value={position.value}
        style={{ "--filled": position.value / Math.max(steps.value, 1) }}
        onInput={({ currentTarget }) => seek(currentTarget.valueAsNumber)}
      />
      <span class="position" title={words}>
        {words}
      </span>
    </div>
  );
}
