// Constants of the Arrow IPC format.

/** The file format starts and ends with this. The stream format has no signature. */
export const fileMagic = 'ARROW1';

export const messageKinds = { schema: 1, dictionary: 2, batch: 3 };

export const maxMetadataBytes = 2 ** 26;
