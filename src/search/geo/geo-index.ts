import type { Bytes } from "../../base/bytes.js";
import type { Run } from "../../base/int-lists.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import { OrderedValues } from "../numeric/ordered-values.js";
import { cellOf, FINEST_LEVEL, middleOf } from "./cells.js";
import { METERS_PER_DEGREE, metersBetween, parsePoint, type Point } from "./point.js";

const latitudesOf = (points: readonly Point[]): Set<number> => new Set(points.map(({ latitude }) => latitude));

/** One GEO field, with places rounded as in a geohash. A search narrows the documents down by latitude, and then measures. */
export class GeoIndex implements FieldIndex {
  private readonly latitudes = new OrderedValues();
  private readonly points = new Map<number, readonly Point[]>();

  write(doc: number, value: Bytes, items: readonly Bytes[] = [value]): Rejection | undefined {
    const points = items.flatMap((item) => parsePoint(item) ?? []);
    if (points.length < items.length) return "not-a-point";
    this.remove(doc);
    const rounded = points.map((point) => middleOf(cellOf(point, FINEST_LEVEL)));
    this.points.set(doc, rounded);
    for (const latitude of latitudesOf(rounded)) this.latitudes.insert(latitude, doc);
    return undefined;
  }

  remove(doc: number): void {
    for (const latitude of latitudesOf(this.points.get(doc) ?? [])) this.latitudes.remove(latitude, doc);
    this.points.delete(doc);
  }

  /** Runs of documents, among which are all that `isWithin` accepts. */
  candidates({ latitude }: Point, meters: number): Run[] {
    const reach = (meters + 1) / METERS_PER_DEGREE;
    const band = { min: latitude - reach, max: latitude + reach, excludesMin: false, excludesMax: false };
    return this.latitudes.within(band);
  }

  hasSeveral(doc: number): boolean {
    return (this.points.get(doc)?.length ?? 0) > 1;
  }

  isWithin(doc: number, center: Point, meters: number): boolean {
    return this.points.get(doc)?.some((point) => metersBetween(center, point) <= meters) === true;
  }
}
