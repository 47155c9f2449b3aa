/** The side pane, which on a narrow screen is a sheet at the bottom. */

import type { JSX } from "preact";
import { openTab, type Tab, tab, toggleTab } from "../state/look";
import { lab } from "../state/route";
import { Maths } from "./Maths";
import { Results } from "./Results";
import { Settings } from "./Settings";
import { Tour } from "./Tour";

const TABS: Record<Tab, { title: string; Content: () => JSX.Element }> = {
  settings: { title: "Settings", Content: Settings },
  tour: { title: "Tour", Content: Tour },
  maths: { title: "Maths", Content: Maths },
  results: { title: "Results", Content: Results },
};

/** Where the pane is a sheet, which a second tap on its tab puts away. As in layout.css. */
const NARROW = "(max-width: 820px)";

export function Tabs(): JSX.Element {
  const choose = (name: Tab): void =>
    matchMedia(NARROW).matches ? toggleTab(name) : openTab(name);
  return (
    <div class="tabs">
      {(Object.keys(TABS) as Tab[]).map((name) => (
        <button
          key={name}
          type="button"
          aria-pressed={(tab.value ?? "settings") === name}
          onClick={() => choose(name)}
        >
          {TABS[name].title}
        </button>
      ))}
    </div>
  );
}

export function Pane(): JSX.Element {
  const { title, Content } = TABS[tab.value ?? "settings"];
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which the keyboard must be able to do.
    <section key={title + lab.value.name} class="pane" aria-label={title} tabIndex={0}>
      <Content />
    </section>
  );
}
