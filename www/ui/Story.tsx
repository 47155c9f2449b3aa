import type { JSX } from "preact";
import { pinnedScene, scene } from "../state/run";
import { playing } from "../state/transport";

/** The sentence on what just happened, and the headline numbers. */
export function Story(): JSX.Element {
  const pinned = pinnedScene.value?.readouts;
  return (
    <div class="story">
      {/* A screen reader could not keep up with play. */}
      <p
        class="narration"
        aria-live={playing.value ? "off" : "polite"}
        title={scene.value?.narration}
      >
        {scene.value?.narration}
      </p>
      <dl class="readouts">
        {scene.value?.readouts.map(({ label, value }) => (
          <div key={label}>
            <dt title={label}>{label}</dt>
            <dd>{value}</dd>
            {pinned && (
              <dd class="pinned">
                pinned {pinned.find((each) => each.label === label)?.value ?? "–"}
              </dd>
            )}
          </div>
        ))}
      </dl>
    </div>
  );
}
