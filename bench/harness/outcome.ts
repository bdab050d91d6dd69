export type Outcome<T> = { value: T; failure?: undefined } | { value?: undefined; failure: string };

export async function attempt<T>(work: () => T | Promise<T>): Promise<Outcome<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    return { failure: (error instanceof Error ? error.message : String(error)).split('\n')[0] };
  }
}
