type Child = Node | string | false | undefined;

/** An element. Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | undefined> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) made.setAttribute(name, value);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(
  attributes: Record<string, string>,
  onClick: () => void,
  ...children: Child[]
): HTMLButtonElement {
  const made = element('button', { type: 'button', ...attributes }, ...children);
  made.addEventListener('click', onClick);
  return made;
}

export function picker(
  label: string,
  choices: readonly string[],
  chosen: number,
  onPick: (index: number) => void,
): HTMLElement {
  const select = element('select', { 'aria-label': label }, ...choices.map((choice) => element('option', {}, choice)));
  select.selectedIndex = chosen;
  select.addEventListener('change', () => onPick(select.selectedIndex));
  return element('label', { class: 'control' }, element('span', {}, label), select);
}

/** It steps through these values and the one that it starts at. */
export function slider(
  label: string,
  values: readonly number[],
  start: number,
  spell: (value: number) => string,
  onMove: (value: number) => void,
): HTMLElement {
  const steps = [...new Set([...values, start])].sort((a, b) => a - b);
  const range = { min: '0', max: String(steps.length - 1), value: String(steps.indexOf(start)) };
  const input = element('input', { type: 'range', 'aria-label': label, ...range });
  const shown = element('b');
  const show = (): number => {
    input.ariaValueText = shown.textContent = spell(steps[input.valueAsNumber]);
    return steps[input.valueAsNumber];
  };
  show();
  input.addEventListener('input', () => onMove(show()));
  return element('label', { class: 'control' }, element('span', {}, label, shown), input);
}

/** Content that is made when it is first opened. */
export function disclosure(summary: string, make: () => Node): HTMLElement {
  const details = element('details', {}, element('summary', {}, summary));
  details.addEventListener('toggle', () => details.append(make()), { once: true });
  return details;
}

/** Draws into `holder` at its width, and again when that changes. The function returned draws again at once. */
export function responsive(holder: HTMLElement, draw: (width: number) => Element): () => void {
  let width = 0;
  const redraw = (): void => {
    if (width > 0) holder.replaceChildren(draw(width));
  };
  new ResizeObserver(() => {
    if (holder.clientWidth === width) return;
    width = holder.clientWidth;
    // Drawing changes the height, which inside this callback would be reported as a loop.
    setTimeout(redraw);
  }).observe(holder);
  return redraw;
}
