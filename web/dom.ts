// Everything on the page is built from elements and text nodes, so no text is ever read as HTML.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found as Kind;
}

/** Fills a place with a paragraph for each line. */
export function say(id: string, ...lines: string[]): void {
  const place = byId(id);
  // A screen reader would announce the same words again.
  if (place.textContent !== lines.join("")) {
    place.replaceChildren(...lines.map((line) => element("p", {}, line)));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function download(name: string, type: string, content: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  element("a", { href, download: name }).click();
  // Safari reads the URL only after it has asked the user.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
