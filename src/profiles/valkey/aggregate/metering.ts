import type { Stage } from "../../../search/aggregate/stages.js";
import type { SearchModule } from "../../module.js";

/** A stage, under the name that INFO has for its kind. */
export interface NamedStage {
  readonly name: "apply" | "filter" | "group_by" | "limit" | "sort_by";
  readonly stage: Stage;
}

/** Counts the rows that pass it. */
const meter = (search: SearchModule, ...events: string[]): Stage => ({
  push(rows) {
    for (const event of events) search.count(event, rows.length);
    return rows;
  },
});

/** The stages; with meters between them, while INFO shows the fields for developers. */
export function metered(stages: readonly NamedStage[], search: SearchModule): Stage[] {
  if (!search.settings.values["info-developer-visible"]) return stages.map(({ stage }) => stage);
  for (const { name } of stages) search.count(`agg_${name}_stages`);
  const inner = stages.flatMap(({ name, stage }) => [
    meter(search, `agg_${name}_records`, `agg_${name}_input_records`),
    stage,
    meter(search, `agg_${name}_output_records`),
  ]);
  return [meter(search, "agg_input_records"), ...inner, meter(search, "agg_output_records")];
}
