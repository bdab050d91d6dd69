// pandas and R's write.csv start each row with its index, in a column that has no name.
import type { Layout } from './layout.js';
import { showPosition, type TextInput } from './options.js';

/** Warns if an index may have been read as data. Columns that were picked are what was wanted. */
export function warnOfIndex(input: TextInput, layout: Layout): void {
  const { hint, options } = input;
  const { headerLine, unnamed, omitted, width } = layout;
  if (options.columns !== undefined || options.index === false || omitted > 0) return;
  if (options.index) {
    if (width === 1) return;
    const reason = layout.names ? 'the first has a name' : 'the table has no header';
    input.warn(
      `${input.name}: ${hint('index', true)} left no column out, since ${reason}. To leave one out, pick the others.`,
    );
  } else if (headerLine !== undefined && unnamed > 0) {
    const [subject, them] =
      unnamed === 1
        ? ['this column has no name, and was', 'it']
        : [`the first ${unnamed} columns have no names, and were`, 'them'];
    input.warn(
      `${showPosition(input, { line: headerLine, column: 1 })}: ${subject} read as data, though pandas and R write a row index so. Leave ${them} out with ${hint('index', true)}, or keep ${them} with ${hint('index', false)}.`,
    );
  }
}
