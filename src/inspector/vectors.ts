import type { Bytes } from "../base/bytes.js";
import { isPauseDue, type Work } from "../base/slices.js";
import { CommandError } from "../protocol/errors.js";
import type { Query } from "../search/query/query.js";
import type { VectorField } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";
import type { Plot, Point } from "./api.js";
import { argvOf, type Engine, prepare, searchOf } from "./bench/search.js";
import { inSlices, unnoticed, whileStill } from "./looking.js";
import { type Projection, projectionOf, unit } from "./projection.js";
import { BadQuestion, type QuestionReader } from "./question.js";
import { spell } from "./spelling.js";
import { blobOf, numbersOf, type Vector, vectorOf } from "./stored-forms.js";

const MOST_POINTS = 1500;
const MOST_HITS = 100;
/** How many numbers the axes are fitted to. */
const MOST_FITTED = 400_000;

interface Keyed {
  readonly key: Bytes;
  readonly vector: ArrayLike<number>;
}

/** Only direction counts for a cosine. Nothing for a vector that has no place in a plot. */
function plottable(field: VectorField, vector: Vector | undefined): ArrayLike<number> | undefined {
  if (!vector?.every(Number.isFinite)) return undefined;
  return field.vector.metric === "COSINE" ? unit(vector) : vector;
}

/** Steps of the golden ratio spread evenly, and fall in with no period that the data may have. */
const isSampled = (nth: number, share: number): boolean => (nth * 0.618033988749895) % 1 < share;

function* sampleOf(index: SearchIndex, field: VectorField): Work<Keyed[]> {
  const { documents } = index;
  const share = MOST_POINTS / (index.field(field.alias)?.size ?? 0);
  const sample: Keyed[] = [];
  for (let doc = 0; doc < documents.idLimit; doc++) {
    if (!isSampled(doc, share)) continue;
    const vector = plottable(field, vectorOf(index, field, doc));
    if (vector) sample.push({ key: documents.keyOf(doc), vector });
    if (isPauseDue(16 * field.vector.dimensions)) yield;
  }
  return sample;
}

function* placesOf<K extends Keyed>(all: readonly K[], projection: Projection): Work<(Point & Omit<K, keyof Keyed>)[]> {
  const points = [];
  for (const { key, vector, ...rest } of all) {
    points.push({ ...rest, key: spell(key), ...projection.place(vector) });
    if (isPauseDue(4 * vector.length)) yield;
  }
  return points;
}

function searchLike(question: QuestionReader, field: VectorField): Bytes[] {
  const { index } = question;
  const doc = index.documents.idOf(question.bytes("like"));
  const blob = doc === undefined ? undefined : blobOf(index, field, doc);
  if (blob === undefined) throw new BadQuestion(`${question.text("like")} has no vector in this field.`);
  const k = String(question.has("k") ? question.count("k") : 10);
  const query = `*=>[KNN ${k} @${field.alias} $vector]`;
  return ["FT.SEARCH", index.schema.name, query, "LIMIT", "0", k, "DIALECT", "2", "PARAMS", "2", "vector", blob];
}

function* neighboursOf(
  { search, profile }: Engine,
  index: SearchIndex,
  field: VectorField,
  query: Query,
): Work<(Keyed & { distance: number })[]> {
  const { docs, distances } = yield* profile.findMatches(search, index, query);
  return Array.from(docs.subarray(0, MOST_HITS)).flatMap((doc) => {
    const vector = plottable(field, vectorOf(index, field, doc));
    return vector ? { key: index.documents.keyOf(doc), vector, distance: distances?.get(doc) ?? NaN } : [];
  });
}

async function knnOf(
  engine: Engine,
  question: QuestionReader,
  field: VectorField,
  projection: Projection,
): Promise<Plot["knn"]> {
  const { db, index } = question;
  const argv = question.has("like") ? searchLike(question, field) : argvOf(question.part("search"));
  const query = prepare(engine, db, argv).outline();
  const vector = query.knn?.field === field && plottable(field, numbersOf(index, field, query.knn.vector));
  const search = searchOf(db.index, argv);
  if (!vector || !search) throw new BadQuestion("The query has no KNN on this field whose vector can be drawn.");
  const neighbours = await whileStill(index, neighboursOf(engine, index, field, query));
  return { search, ...projection.place(vector), hits: await inSlices(placesOf(neighbours, projection)) };
}

export async function plotOf({ search, profile }: Engine, question: QuestionReader): Promise<Plot> {
  const { index } = question;
  const field = index.field(question.bytes("field"))?.definition;
  if (field?.type !== "VECTOR") throw new BadQuestion(`The index has no VECTOR field named ${question.text("field")}.`);
  const { dimensions } = field.vector;
  const sample = await inSlices(sampleOf(index, field));
  const step = Math.ceil((sample.length * dimensions) / MOST_FITTED);
  const fitted = sample.filter((_, nth) => nth % step === 0).map(({ vector }) => vector);
  const projection = await inSlices(projectionOf(fitted, dimensions));
  const plot = { points: await inSlices(placesOf(sample, projection)), variance: projection.variance };
  if (!question.has("like") && !question.has("search")) return plot;
  try {
    return { ...plot, knn: await knnOf({ search: unnoticed(search, () => {}), profile }, question, field, projection) };
  } catch (error) {
    if (error instanceof CommandError) return { ...plot, problem: spell(error.wireText) };
    if (error instanceof BadQuestion) return { ...plot, problem: error.message };
    throw error;
  }
}
