/** Something that `lamina view` holds for the page, and that can be made again if it is gone. */
export class Held<T> {
  private value?: Promise<T>;

  constructor(private readonly make: () => Promise<T>) {}

  async get(): Promise<T> {
    try {
      return await (this.value ??= this.make());
    } catch (error) {
      this.forget();
      throw error;
    }
  }

  /** Gives it to `discard`, if it has been made. */
  release(discard: (value: T) => void): void {
    this.value?.then(discard, () => undefined);
    this.forget();
  }

  forget(): void {
    this.value = undefined;
  }
}
