import type { JSX } from "preact";
import { dismiss, type Message, messages } from "../state/messages";
import { Icon, IconButton } from "./Icon";
import { Prose } from "./Prose";

export function Messages(): JSX.Element {
  return (
    <div class="messages">
      {messages.value.map((message) => (
        <Toast key={message.text} message={message} />
      ))}
    </div>
  );
}

function Toast({ message }: { message: Message }): JSX.Element {
  const { tone, text, action } = message;
  const act = (): void => {
    dismiss(message);
    action?.run();
  };
  return (
    <div class={`message ${tone}`} role={tone === "warning" ? "alert" : "status"}>
      <Icon name={tone === "warning" ? "warning" : "info"} />
      <p>
        <Prose text={text} />
      </p>
      {action && (
        <button type="button" onClick={act}>
          {action.label}
        </button>
      )}
      <IconButton icon="close" label="Dismiss" onClick={() => dismiss(message)} />
    </div>
  );
}
