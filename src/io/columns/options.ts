import { type Input, npyInputOf, type NpyOptions } from '../input.js';
import type { CsvOptions } from '../text/options.js';

/** The options of the readers of Arrow and Parquet tables. */
export type TableOptions = NpyOptions & Pick<CsvOptions, 'columns' | 'index' | 'spell'>;

export interface TableInput extends Input {
  options: TableOptions;
}

export function tableInputOf(fallbackName: string, options: TableOptions): TableInput {
  return { ...npyInputOf(fallbackName, options), options };
}
