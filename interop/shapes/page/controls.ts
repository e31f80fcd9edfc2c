/** The parts that forms are made of. */
import { html, sentenceCase, type Child } from './dom.js';

export function row(label: string, hint: string, control: HTMLElement): HTMLElement {
  control.setAttribute('aria-label', label);
  if (hint) control.setAttribute('aria-description', hint);
  return html('label', { class: 'row' }, html('span', {}, label, html('small', {}, hint)), control);
}

export function select(values: readonly string[], chosen = values[0]): HTMLSelectElement {
  const option = (value: string): Child =>
    html('option', { value, selected: value === chosen }, sentenceCase(value));
  return html('select', {}, ...values.map(option));
}

/** Without a value it may be left empty, for none. */
export function numberInput(min: number, max: number, value?: number): HTMLInputElement {
  const required = value !== undefined;
  return html('input', {
    type: 'number',
    min,
    max,
    value,
    required,
    placeholder: required ? undefined : 'None',
  });
}

export function toggle(checked: boolean): HTMLInputElement {
  return html('input', { type: 'checkbox', role: 'switch', checked });
}

export interface Choice<T> {
  element: HTMLElement;
  readonly value: T;
}

export function choice<T extends string>(
  name: string,
  style: 'segments' | 'swatches',
  values: readonly T[],
  chosen: T,
  face: (value: T) => Child[],
): Choice<T> {
  const inputs = values.map((value) =>
    html('input', { type: 'radio', name, checked: value === chosen, 'aria-label': sentenceCase(value) }),
  );
  const labels = inputs.map((input, i) => html('label', {}, input, ...face(values[i])));
  return {
    element: html('fieldset', { class: style, 'aria-label': name }, ...labels),
    get value() {
      return values[inputs.findIndex(({ checked }) => checked)];
    },
  };
}
