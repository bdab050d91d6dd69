/** What to do with a matrix for which there is no answer. */
export interface LinalgOptions {
  /** `'raise'`, the default, fails with the code `linalg`. `'nan'` gives NaN for that matrix alone. */
  onError?: 'raise' | 'nan';
}

/** Which triangle of a symmetric or Hermitian matrix is read. */
export interface EighOptions extends LinalgOptions {
  /** `'L'`, the default, for the lower, or `'U'`. */
  UPLO?: 'L' | 'U';
}
