import type { VNode } from "preact";
import type { BenchResult, Clause, ProfileVerdict } from "../../api.js";
import { useAnswer } from "../ask.js";
import { Input } from "../parts/controls.js";
import { Icon } from "../parts/icon.js";
import { Card, Share } from "../parts/layout.js";
import { Text } from "../parts/text.js";
import { linkToKey } from "../route.js";
import { Fields } from "./bench-hits.js";

const Verdict = ({ passes, label }: { passes: boolean; label: string }): VNode => (
  <span class={passes ? "verdict yes" : "verdict no"} role="img" aria-label={label}>
    <Icon name={passes ? "yes" : "no"} />
  </span>
);

function Branch({ clause: { name, where, count, passes, children }, size }: { clause: Clause; size: number }): VNode {
  return (
    <li>
      <div class="clause">
        {passes !== undefined && <Verdict passes={passes} label={passes ? "passes" : "fails"} />}
        <span class={children.length > 0 ? "grow joint" : "grow"}>
          <Text value={name} />
          {where && (
            <small>
              <Text value={` in ${where}`} />
            </small>
          )}
        </span>
        <Share count={count} of={size} />
      </div>
      {children.length > 0 && (
        <ul>
          {children.map((child) => (
            <Branch clause={child} size={size} />
          ))}
        </ul>
      )}
    </li>
  );
}

interface ReadingProps {
  readonly db: number;
  readonly tree: Clause;
  /** How many documents the index has. */
  readonly size: number;
  readonly typed: string | undefined;
  readonly picked: BenchResult["picked"];
  /** Whether the picked key's fields show elsewhere. */
  readonly isListed: boolean;
}

export function Reading({ db, tree, size, typed = "", picked, isListed }: ReadingProps): VNode {
  const { result: suggestions } = useAnswer("keys", { db, prefix: typed });
  const key = picked?.row.key;
  return (
    <Card title="How it was read" tools={<span class="note">matching keys</span>}>
      <ul class="tree">
        <Branch clause={tree} size={size} />
      </ul>
      <div class="why">
        <Input
          name="key"
          value={typed}
          label="Key to explain"
          placeholder="Why this key? Type or pick one"
          list="keys"
        />
        <datalist id="keys">
          {suggestions?.items.map((row) => (
            <option value={row.key} />
          ))}
        </datalist>
        {picked && key !== undefined && (
          <>
            <p class={tree.passes ? "summary yes" : "summary no"}>
              <a class="mono" href={linkToKey(db, key)}>
                <Text value={key} />
              </a>
              {tree.passes ? " matches" : " does not match"}
              {picked.absence !== undefined && <Text value={`: ${picked.absence}`} />}.
            </p>
            {!isListed && <Fields row={picked.row} />}
          </>
        )}
      </div>
    </Card>
  );
}

export function Profiles({ verdicts }: { verdicts: readonly ProfileVerdict[] }): VNode {
  // Those that agree share a line.
  const refusals = [...new Set(verdicts.map(({ refusal }) => refusal))];
  return (
    <Card title="Which profiles accept it">
      <ul class="profiles">
        {refusals.map((refusal) => (
          <li>
            <Verdict passes={refusal === undefined} label={refusal === undefined ? "accepted" : "refused"} />
            <b>{verdicts.flatMap((one) => (one.refusal === refusal ? one.profile : [])).join(", ")}</b>
            {refusal !== undefined && (
              <p class="note">
                <Text value={refusal} />
              </p>
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}
