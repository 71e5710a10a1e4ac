import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Plot } from "../../api.js";
import { useAnswer } from "../ask.js";
import { Input, Select, titleOf } from "../parts/controls.js";
import { Awaited, Card, Heading } from "../parts/layout.js";
import { Empty, Problem } from "../parts/notices.js";
import { Text } from "../parts/text.js";
import { amend, go, linkTo, linkToKey, linkWith, searchIn, searchParams } from "../route.js";
import { counted, dbIn, number, type ViewProps } from "../view.js";

const [WIDTH, HEIGHT, MARGIN] = [800, 600, 28];
const NEIGHBOUR_COUNTS = [5, 10, 25, 50, 100];

interface Place {
  readonly x: number;
  readonly y: number;
}

/** Both axes get one scale, so that distances compare. */
function fitting(places: readonly Place[]): (place: Place) => { cx: number; cy: number } {
  const extentOf = (values: number[]): [middle: number, span: number] => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return [(low + high) / 2, high - low];
  };
  const [middleX, spanX] = extentOf(places.map(({ x }) => x));
  const [middleY, spanY] = extentOf(places.map(({ y }) => y));
  const perPixel = Math.max(spanX / (WIDTH - 2 * MARGIN), spanY / (HEIGHT - 2 * MARGIN)) || 1;
  return ({ x, y }) => ({ cx: WIDTH / 2 + (x - middleX) / perPixel, cy: HEIGHT / 2 - (y - middleY) / perPixel });
}

const linkNear = (key: string): string =>
  linkWith({ like: key, query: undefined, options: undefined, command: undefined });

function drawing({ points, knn }: Plot): VNode {
  const at = fitting([...points, ...(knn ? [knn, ...knn.hits] : [])]);
  const dot = (key: string, place: Place, kind: string, radius: number): VNode => (
    <circle class={kind} {...at(place)} r={radius} onClick={() => go(linkNear(key))}>
      <title>{key}</title>
    </circle>
  );
  const origin = knn && at(knn);
  return (
    <svg class="plot" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label="The vectors in two dimensions">
      {points.map((point) => dot(point.key, point, "point", points.length > 300 ? 3.5 : 5))}
      {knn?.hits.map((hit) => (
        <line x1={origin?.cx} y1={origin?.cy} x2={at(hit).cx} y2={at(hit).cy} />
      ))}
      {knn?.hits.map((hit) => dot(hit.key, hit, "neighbour", 5.5))}
      {origin && <circle class="origin" {...origin} r={9} />}
    </svg>
  );
}

function Scatter({ plot, size }: { plot: Plot; size: number }): VNode {
  const { points, variance, knn } = plot;
  const svg = useMemo(() => drawing(plot), [plot]);
  const legend = knn && (
    <span class="legend">
      <i class="origin" /> query <i class="neighbour" /> hits
    </span>
  );
  return (
    <Card
      title={
        points.length < size
          ? `${number(points.length)} of ${counted(size, "vector")}`
          : counted(points.length, "vector")
      }
      note={`The two axes show ${Math.round(100 * variance)}% of how they differ`}
      tools={legend}
    >
      {points.length > 0 ? (
        svg
      ) : (
        <Empty title="The field has no vectors">
          <p>If you wrote some, the index's page says why they were left out.</p>
        </Empty>
      )}
    </Card>
  );
}

function Neighbours({ db, plot: { knn, problem } }: { db: number; plot: Plot }): VNode {
  if (problem !== undefined) return <Problem message={problem} />;
  if (!knn)
    return (
      <Card title="Nearest neighbours">
        <Empty title="Click a point">
          <p>Or type a key above, or open a KNN search from the journal and press Plot.</p>
        </Empty>
      </Card>
    );
  return (
    <Card
      title={counted(knn.hits.length, "hit")}
      tools={<a href={linkTo("bench", searchParams(knn.search))}>Open in the bench</a>}
    >
      <div class="scroller">
        {knn.hits.map(({ key, distance }, at) => (
          <a class="row" data-row href={linkToKey(db, key)}>
            <span class="rank">{at + 1}</span>
            <span class="grow mono">
              <Text value={key} />
            </span>
            <span class="note mono">{distance?.toPrecision(4)}</span>
          </a>
        ))}
      </div>
    </Card>
  );
}

export function VectorsView({ overview: { indexes }, params }: ViewProps): VNode {
  const all = indexes.flatMap(({ db, index, fields }) =>
    fields.filter(({ type }) => type === "VECTOR").map(({ alias, count }) => ({ db, index, field: alias, count })),
  );
  const named = all.filter(({ field }) => field === params.field);
  const chosen =
    named.find(({ db, index }) => db === dbIn(params) && index === params.index) ?? named.at(0) ?? all.at(0);
  const { like, query } = params;
  const k = Number(params.k ?? 10);
  const { db = 0, index = "", field = "" } = chosen ?? {};
  const knn = like !== undefined ? { like, k } : query !== undefined && { search: searchIn(params, { db, index }) };
  const asked = useAnswer("vectors", chosen && { db, index, field, ...knn }, chosen?.count);
  const tools = chosen && (
    <>
      <Input name="like" value={like} label="Near the key" main />
      {like !== undefined && (
        <Select
          label="Neighbours"
          choices={NEIGHBOUR_COUNTS}
          isChosen={(count) => count === k}
          nameOf={(count) => `KNN ${count}`}
          onChoice={(count) => amend({ k: count })}
        />
      )}
      <Select
        label="Field"
        choices={all}
        isChosen={(choice) => choice === chosen}
        nameOf={(choice) => `${titleOf(choice)} @${choice.field}`}
        onChoice={(choice) => go(linkTo("vectors", { ...choice, count: undefined }))}
      />
    </>
  );
  return (
    <>
      <Heading title="Vectors" note="A field flattened to two dimensions, so near hits can look far." tools={tools} />
      {chosen ? (
        <Awaited asked={asked}>
          {(plot) => (
            <div class="columns wide">
              <Scatter plot={plot} size={chosen.count} />
              <Neighbours db={db} plot={plot} />
            </div>
          )}
        </Awaited>
      ) : (
        <Empty title="No index has a VECTOR field">
          <p>Create one, and its vectors are drawn here.</p>
          <pre>FT.CREATE docs SCHEMA embedding VECTOR HNSW 6 TYPE FLOAT32 DIM 384 DISTANCE_METRIC COSINE</pre>
        </Empty>
      )}
    </>
  );
}
