/** What planning has to know about the machine. It is handed in, so that planning runs anywhere. */
export interface Host {
  readonly isWindows: boolean;
  cores(): number;
  homeFolder(): string | undefined;
}
