import type { Builder } from './builder.js';
import type { Item } from './item.js';
import type { Reader } from './reader.js';
import type { Scope } from './scope.js';

/** The parser, as the parts of the grammar that have their own files see it. */
export interface Parsing {
  readonly reader: Reader;
  readonly builder: Builder;
  readonly scope: Scope;
  expression(): Item;
}
