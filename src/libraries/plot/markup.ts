// Everything that reaches a file passes through here, so that a user's text stays text.

/** The little that is needed of a DOM node. */
export interface Markup {
  readonly localName?: string;
  readonly textContent: string | null;
  readonly attributes?: Iterable<{ readonly name: string; readonly value: string }>;
  readonly childNodes: Iterable<Markup>;
}

function escaped(text: string): string {
  return (
    text
      .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
      // XML cannot carry these at all.
      .replace(/[^\P{Cc}\t\n]|[\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD")
  );
}

export function serialized({ localName, textContent, attributes = [], childNodes }: Markup): string {
  if (!localName || localName.startsWith("#")) return escaped(textContent ?? "");
  const settings = Array.from(attributes, ({ name, value }) => ` ${name}="${escaped(String(value))}"`);
  return `<${localName}${settings.join("")}>${Array.from(childNodes, serialized).join("")}</${localName}>`;
}

export function pageAround(svg: string, title: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escaped(title)}</title>
<style>body > svg { display: block; max-width: 100%; height: auto; margin: 2em auto; }</style>
</head>
<body>
${svg}</body>
</html>
`;
}
