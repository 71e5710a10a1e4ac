import type { RecordedEvent } from "./recording.js";

/** Fills a place that was kept, or with nothing gives it up. */
export type Fill = (event?: RecordedEvent) => void;

interface Place {
  isOpen: boolean;
  event?: RecordedEvent;
}

/** Hands events on in the order in which they took effect, although some replies come later than that. */
export class Timeline {
  private readonly places: Place[] = [];

  constructor(private readonly write: (event: RecordedEvent) => void) {}

  add(event: RecordedEvent): void {
    this.keepPlace()(event);
  }

  keepPlace(): Fill {
    const place: Place = { isOpen: true };
    this.places.push(place);
    return (event) => {
      Object.assign(place, { isOpen: false, event });
      const firstOpen = this.places.findIndex(({ isOpen }) => isOpen);
      this.writeFirst(firstOpen < 0 ? Infinity : firstOpen);
    };
  }

  end(): void {
    this.writeFirst(Infinity);
  }

  private writeFirst(count: number): void {
    for (const { event } of this.places.splice(0, count)) if (event) this.write(event);
  }
}
