import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { TourStep } from "../state/catalogue";
import { lab, route } from "../state/route";
import {
  leaveTour,
  predictionAt,
  reveal,
  type Stop,
  told,
  tourBack,
  tourForward,
  tourStep,
  visit,
} from "../state/tour";
import { Icon } from "./Icon";
import { Prose } from "./Prose";

export function Tour(): JSX.Element {
  const [stop, step] = [route.value.tour, tourStep.value];
  return stop && step ? <Card stop={stop} step={step} /> : <Contents />;
}

function Contents(): JSX.Element {
  const { question, tour } = lab.value;
  return (
    <div class="tour">
      <h2>Guided tour</h2>
      <h3>{question}</h3>
      <p>Each step sets up a run and asks you to predict what it will do. Then the run answers.</p>
      <ol class="contents">
        {tour.map(({ title }, index) => (
          <li key={title}>
            <button type="button" class="quiet" onClick={() => visit(index)}>
              {title}
            </button>
          </li>
        ))}
      </ol>
      <button type="button" class="primary" onClick={() => visit(0)}>
        Start the tour
      </button>
    </div>
  );
}

function Card({ stop, step }: { stop: Stop; step: TourStep }): JSX.Element {
  const { index, answered } = stop;
  const total = lab.value.tour.length;
  const asked: Stop = { index, answered: false };
  const question = told(step.question, asked);
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), [index]);
  return (
    <div class="tour">
      <h2>
        Step {index + 1} of {total}
        <button type="button" class="quiet" onClick={leaveTour}>
          Leave the tour
        </button>
      </h2>
      <h3 ref={heading} tabIndex={-1}>
        {step.title}
      </h3>
      <p class="tour-text">
        <Prose text={told(step.text, asked) ?? (answered ? "" : "Setting up the run…")} />
      </p>
      {question && <Choices question={question} step={step} stop={stop} />}
      <div aria-live="polite">{answered && <Answer step={step} stop={stop} />}</div>
      <div class="tour-moves">
        <button type="button" disabled={index === 0 && !answered} onClick={() => tourBack(stop)}>
          {answered ? "Ask again" : "Previous"}
        </button>
        <button
          type="button"
          class={answered ? "primary" : undefined}
          onClick={() => tourForward(stop)}
        >
          {!answered ? "Show the answer" : index + 1 < total ? "Next" : "Finish"}
        </button>
      </div>
    </div>
  );
}

function Choices({
  question,
  step,
  stop,
}: {
  question: string;
  step: TourStep;
  stop: Stop;
}): JSX.Element {
  const mark = (choice: number): "right" | "wrong" | undefined => {
    if (!stop.answered) return undefined;
    if (choice === step.correct) return "right";
    return choice === predictionAt(stop.index) ? "wrong" : undefined;
  };
  return (
    <fieldset class="choices">
      <legend>
        <Prose text={question} />
      </legend>
      {step.choices.map((text, choice) => (
        <button
          key={text}
          type="button"
          class={mark(choice)}
          aria-disabled={stop.answered}
          onClick={() => stop.answered || reveal(choice)}
        >
          <span>
            <Prose text={text} />
          </span>
          {mark(choice) && <Icon name={mark(choice) === "right" ? "check" : "close"} />}
        </button>
      ))}
    </fieldset>
  );
}

function Answer({ step, stop }: { step: TourStep; stop: Stop }): JSX.Element {
  const text = told(step.answer, stop);
  const prediction = predictionAt(stop.index);
  const box = useRef<HTMLParagraphElement>(null);
  useEffect(() => {
    if (text) box.current?.scrollIntoView({ block: "nearest" });
  }, [Boolean(text)]);
  if (!text) return <p class="muted">Watch the panel…</p>;
  return (
    <p ref={box} class="answer">
      {prediction !== undefined && (
        <strong>{prediction === step.correct ? "Yes. " : "Not quite. "}</strong>
      )}
      <Prose text={text} />
    </p>
  );
}
