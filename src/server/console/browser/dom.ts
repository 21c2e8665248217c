// All that the page shows is made here, from text nodes. Nothing is ever parsed as HTML.
type Content = Node | string;

/** `tag` may have a class after a dot, as in `td.number`. */
export function make(tag: string, ...content: Content[]): HTMLElement {
  const [name, ...classes] = tag.split('.');
  const element = document.createElement(name);
  element.classList.add(...classes);
  element.append(...content);
  return element;
}

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Leaves the page alone where nothing has changed, so that a selection or the focus stays. */
export function fill(id: string, ...content: Content[]): void {
  const [element, draft] = [byId(id), make('div', ...content)];
  if (element.innerHTML !== draft.innerHTML) element.replaceChildren(...draft.childNodes);
}

export function table(heading: string[], rows: HTMLElement[][]): HTMLElement {
  const head = make('thead', make('tr', ...heading.map((text) => make('th', text))));
  return make('table', head, make('tbody', ...rows.map((cells) => make('tr', ...cells))));
}

export function figure(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** Throws with the worker's own words. */
export async function ask<T>(path: string, body?: object): Promise<T> {
  const request = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  // The page's address may hold a password, which fetch refuses.
  const response = await fetch(`${location.origin}${location.pathname}api/${path}`, request);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}
