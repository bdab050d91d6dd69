type Child = Node | string;
type Attributes = Record<string, string | number>;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** An HTML element. Strings become text nodes, so a user's text is never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function find<E extends HTMLElement = HTMLElement>(selector: string): E {
  return document.querySelector<E>(selector)!;
}

export function card(title: string, ...children: Child[]): HTMLElement {
  return h('section', { class: 'card' }, h('h2', {}, title), ...children);
}

/** A block of code that the keyboard can scroll. */
export function code(text: string): HTMLElement {
  return h('pre', { tabindex: 0 }, text);
}

/** A module's own text, less its imports, so that the lines on show are the ones that run. */
export function listing(source: string): HTMLElement {
  const element = card('The code that runs', code(source.replace(/^import [^;]*;/gm, '').trim()));
  element.classList.add('listing');
  return element;
}

export function table(headings: string[], rows: Child[][]): HTMLElement {
  const row = (tag: 'th' | 'td', cells: Child[]) =>
    h('tr', {}, ...cells.map((cell) => h(tag, {}, cell)));
  return h(
    'table',
    {},
    h('thead', {}, row('th', headings)),
    h('tbody', {}, ...rows.map((cells) => row('td', cells))),
  );
}

/** Where a pointer is in an element, from 0 to 1 across and down. */
export function pointerIn(element: Element, event: MouseEvent): [number, number] {
  const { left, top, width, height } = element.getBoundingClientRect();
  return [(event.clientX - left) / width, (event.clientY - top) / height];
}
