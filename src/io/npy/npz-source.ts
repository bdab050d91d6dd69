// An array of a .npz archive as a source of rows. It is unpacked whole.
import { LaneworkError } from '../../errors.js';
import type { Content } from '../content.js';
import { quoteList } from '../input.js';
import type { OpenInput } from '../open-options.js';
import { firstMembers, zipAdvice } from '../signature.js';
import type { RowSource } from '../source.js';
import { checkMemory, readWhole } from '../whole.js';
import { Archive, noArraysError } from './archive.js';
import { openNpyBytes } from './source.js';

const reason = { what: 'a .npz archive' };

export async function openNpzMember(input: OpenInput, content: Content): Promise<RowSource> {
  // A checkpoint or a workbook is named at once, since it may be too large to read.
  const members = firstMembers(content.head);
  const known = !members.some((name) => name.endsWith('.npy')) && zipAdvice(members);
  if (known) throw noArraysError(input, known);

  const zip = await readWhole(input, content, reason);
  const archive = new Archive(input, zip);
  const { names } = archive;
  const { array } = input.options;
  if (array === undefined && names.length > 1) {
    throw new LaneworkError(
      'format',
      `${input.name} holds ${quoteList(names)}. Pick one, as in ${input.hint('array', names[0])}.`,
    );
  }
  const member = archive.find(array);
  checkMemory(input, reason, zip.length + member.originalSize);
  return openNpyBytes({ ...input, name: archive.labelOf(member) }, archive.unpack(member));
}
