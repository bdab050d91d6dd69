// A worker that loads and never answers.
