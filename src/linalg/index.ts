// `lanework/linalg`: linear algebra on stacks of matrices.
export {};
