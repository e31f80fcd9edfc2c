/** The page's preferences, which the browser remembers, and their view. */
import { row, select, toggle } from './controls.js';
import { find, html } from './dom.js';
import { clamp } from './motion.js';

const KEY = 'starling-shapes';
const THEMES = ['system', 'light', 'dark'];
const SLIDERS = [
  { name: 'speed', label: 'Speed', unit: 'units a second', min: 10, max: 300 },
  { name: 'size', label: 'Size of new shapes', unit: 'units', min: 10, max: 90 },
  { name: 'rate', label: 'Write rate', unit: 'samples a second', min: 1, max: 60 },
] as const;

export const settings = { theme: 'system', labels: true, speed: 90, size: 30, rate: 20 };

function load(): void {
  try {
    const {
      theme = '',
      labels,
      ...numbers
    } = JSON.parse(localStorage.getItem(KEY) ?? '{}') as Partial<typeof settings>;
    if (THEMES.includes(theme)) settings.theme = theme;
    settings.labels = labels !== false;
    for (const { name, min, max } of SLIDERS)
      settings[name] = clamp(Number(numbers[name]) || settings[name], min, max);
  } catch {
    // Storage may be forbidden or damaged, and then the defaults stand.
  }
}

function save(): void {
  try {
    localStorage.setItem(KEY, JSON.stringify(settings));
  } catch {
    // The settings then last as long as the page.
  }
}

function slider({ name, label, unit, min, max }: (typeof SLIDERS)[number]): HTMLElement {
  const input = html('input', { type: 'range', min, max, value: settings[name] });
  const element = row(label, '', input);
  const refresh = (): void => {
    settings[name] = input.valueAsNumber;
    element.querySelector('small')!.textContent = `${input.value} ${unit}`;
  };
  input.addEventListener('input', refresh);
  refresh();
  return element;
}

export function showSettings(): void {
  load();
  const theme = select(THEMES, settings.theme);
  const labels = toggle(settings.labels);
  const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
  const apply = (): void => {
    settings.theme = theme.value;
    settings.labels = labels.checked;
    const system = systemIsDark.matches ? 'dark' : 'light';
    document.documentElement.dataset.theme = theme.value === 'system' ? system : theme.value;
    document.body.classList.toggle('labels', labels.checked);
  };
  const form = find('#settings form');
  form.append(
    row('Theme', '', theme),
    row('Labels', 'Say whose each received shape is', labels),
    ...SLIDERS.map(slider),
  );
  form.addEventListener('input', apply);
  form.addEventListener('input', save);
  systemIsDark.addEventListener('change', apply);
  apply();
}
