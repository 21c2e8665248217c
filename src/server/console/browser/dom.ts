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

/** Replaces an element's children, unless they are unchanged, so that a selection or the focus stays. */
export function setContent(id: string, ...content: Content[]): void {
  const element = byId(id);
  const draft = make('div', ...content);
  if (element.innerHTML !== draft.innerHTML) element.replaceChildren(...draft.childNodes);
}

export function table(heading: string[], rows: HTMLElement[][]): HTMLElement {
  const head = make('thead', make('tr', ...heading.map((text) => make('th', text))));
  return make('table', head, make('tbody', ...rows.map((cells) => make('tr', ...cells))));
}

export function formatNumber(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** Calls the console's API. On an error status, it throws the message that the worker sent. */
export async function callApi<T>(path: string, body?: object): Promise<T> {
  const request = body && {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  // A relative URL would inherit any password in the page's URL, and fetch refuses a URL that has one.
  const response = await fetch(`${location.origin}${location.pathname}api/${path}`, request);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}
