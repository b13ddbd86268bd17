// Builds the page from elements and text nodes alone, so that a file's text can never be markup.
import type { Pairs } from "../data.js";

export type Child = Node | string | undefined | false;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== undefined && child !== false));
  return made;
}

export function card(title: string, className: string, controls: Child[], ...body: Child[]): HTMLElement {
  const head = element("header", "", element("h2", "", title), element("div", "controls", ...controls));
  const section = element("section", `card ${className}`, head, ...body);
  section.ariaLabel = title;
  return section;
}

export const caption = (text: string): HTMLElement => element("p", "caption", text);

export function button(text: string, onClick: () => void, label?: string): HTMLButtonElement {
  const made = element("button", "", text);
  if (label) made.ariaLabel = made.title = label;
  made.addEventListener("click", onClick);
  return made;
}

export function checkbox(text: string, checked: boolean, onChange: () => void) {
  const input = Object.assign(element("input", ""), { type: "checkbox", checked });
  input.addEventListener("change", onChange);
  return { input, label: element("label", "", input, text) };
}

export function slider(label: string, onInput: () => void): HTMLInputElement {
  const input = Object.assign(element("input", ""), { type: "range", ariaLabel: label });
  input.addEventListener("input", onInput);
  return input;
}

export function menu(label: string, choices: readonly string[], onChange: () => void): HTMLSelectElement {
  const select = element("select", "");
  select.ariaLabel = label;
  for (const choice of choices) select.append(element("option", "", choice));
  select.addEventListener("change", onChange);
  return select;
}

export function tableRow(cells: readonly string[], tag: "td" | "th" = "td", className = ""): HTMLElement {
  return element("tr", className, ...cells.map((cell) => element(tag, "", cell)));
}

export function settingsCard(title: string, pairs: Pairs): HTMLElement {
  const entries = pairs.map(([key, value]) =>
    element("div", "", element("dt", "", key), element("dd", "", value)),
  );
  const body = pairs.length > 0 ? element("dl", "settings", ...entries) : caption("The file records none.");
  return card(title, "span-12", [], body);
}

export function formatted(value: number, digits = 4): string {
  if (Math.abs(value) >= 10 ** digits)
    return Math.round(value).toLocaleString("en").replaceAll(",", "\u202f");
  return String(Number(value.toPrecision(digits)));
}
