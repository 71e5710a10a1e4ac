import type { ComponentChildren, VNode } from "preact";
import type { Warning } from "../../api.js";
import { Icon } from "./icon.js";
import { Text } from "./text.js";

export const Problem = ({ title, message }: { title?: string; message: string }): VNode => (
  <div class="notice error" role="alert">
    <Icon name="error" />
    <div>
      {title && <h3>{title}</h3>}
      <p>
        <Text value={message} />
      </p>
    </div>
  </div>
);

export const WarningNotice = ({ warning, children }: { warning: Warning; children?: ComponentChildren }): VNode => (
  <div class="notice warning">
    <Icon name="warning" />
    <div>
      <h3>
        <Text value={warning.what} />
      </h3>
      <p>
        {warning.cure && <Text value={warning.cure} />} <code class="code">{warning.code}</code>
      </p>
    </div>
    {children}
  </div>
);

export const Empty = ({ title, children }: { title: string; children?: ComponentChildren }): VNode => (
  <div class="empty">
    <h3>{title}</h3>
    {children}
  </div>
);

export const NoIndexes = (): VNode => (
  <Empty title="There is no index yet">
    <p>Create one from your code or from redis-cli, and it appears here.</p>
    <pre>FT.CREATE products PREFIX 1 product: SCHEMA title TEXT price NUMERIC</pre>
  </Empty>
);
