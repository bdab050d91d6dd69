// Constants of the Arrow IPC format.

/** The file format starts and ends with this. The stream format has no signature. */
export const fileMagic = 'ARROW1';

/** The word before a message's length. */
export const continuation = -1;

export const messageKinds = { schema: 1, dictionary: 2, batch: 3 };

export const maxMetadataBytes = 2 ** 26;
