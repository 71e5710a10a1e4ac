/** What INFO counts, from the start or from the last CONFIG RESETSTAT. */
export class Statistics {
  connections = 0;
  rejectedConnections = 0;
  commands = 0;

  reset(): void {
    Object.assign(this, new Statistics());
  }
}
